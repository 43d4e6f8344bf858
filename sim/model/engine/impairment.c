/* What the impairments in force do to a packet. Both endpoints' rules apply. */
#include "model/engine/tcp.h"

bool tcp_filter_matches(const traffic_filter *filter, const tcp_socket *own) {
    return (!filter->port || filter->port == own->pair->port) &&
           (!filter->is_incoming_only || own == &own->pair->server) &&
           (!filter->peers || (own->peer->home && filter->peers[own->peer->home->spot]));
}

/* Sums `measure` over the rules with that effect on a packet that `from` sends. */
static int64_t apply(const tcp_socket *from, impairment_effect effect,
                     int64_t (*measure)(const impairment *)) {
    const tcp_socket *ends[] = {from, from->peer};
    const int directions[] = {DIRECTION_OUT, DIRECTION_IN};
    int64_t total = 0;
    for (size_t i = 0; i < RMQ_COUNT(ends); i++) {
        for (rmq_link *link = ends[i]->home->impairments.first; link; link = link->next) {
            const impairment *rule = RMQ_OWNER(link, impairment, link);
            if (rule->effect == effect && (rule->directions & directions[i]) &&
                tcp_filter_matches(&rule->filter, ends[i])) {
                int64_t amount = measure(rule);
                *rule->hits += amount > 0;
                total += amount;
            }
        }
    }
    return total;
}

static int64_t is_certain(const impairment *rule) {
    return rule->probability >= 1;
}

static int64_t strikes(const impairment *rule) {
    return is_certain(rule) || random_fraction(rule->chance) < rule->probability;
}

static int64_t draw_delay_us(const impairment *rule) {
    return strikes(rule) ? distribution_draw_us(rule->delay, rule->chance) : 0;
}

bool tcp_drops_packet(const tcp_socket *from) {
    return apply(from, DROPS_PACKETS, strikes) > 0;
}

bool tcp_is_cut_off(const tcp_socket *from) {
    return apply(from, DROPS_PACKETS, is_certain) > 0;
}

bool tcp_is_refused(const tcp_socket *server) {
    return apply(server->peer, REFUSES, is_certain) > 0;
}

int64_t tcp_added_delay_us(const tcp_socket *from) {
    bool is_reply = from == &from->pair->server || from->pair->is_between_servers;
    return is_reply ? apply(from, DELAYS_REPLIES, draw_delay_us) : 0;
}
