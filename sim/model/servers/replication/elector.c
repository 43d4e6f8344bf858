#include "model/servers/replication/elector.h"

#include "support/duration.h"

/* DLedgerConfig's defaults, which no key of broker.conf reaches. */
static const int64_t BEAT_US = 2 * US_PER_SECOND;
static const int64_t PATIENCE_US = 6 * US_PER_SECOND;
static const int64_t LEAST_PAUSE_US = 300 * US_PER_MS;
static const int64_t MOST_PAUSE_US = US_PER_SECOND;
static const int64_t VOTE_WAIT_US = 2 * US_PER_SECOND;
static const int64_t TICK_US = 10 * US_PER_MS;
static const int64_t CONNECT_US = 3 * US_PER_SECOND;

typedef enum verdict {
    GRANTED,
    NOT_READY, /* its term is behind, and it is catching up */
    OLD_TERM,
    SHORT_LEDGER,
    HAS_LEADER,
    HAS_VOTED,
    NO_ANSWER
} verdict;

static int64_t now_us(const elector *member) {
    return process_now_us(member->self);
}

static void take_step(task *step);

/* One thread does all of a member's own work, and looks at the time every 10 ms. */
static void step_after(elector *member, int64_t time_us) {
    int64_t after_us = later_us(time_us, now_us(member));
    int64_t ticks = (after_us - member->phase_us) / TICK_US + 1;
    task_start(member->self, &member->step, member->phase_us + ticks * TICK_US, take_step);
}

static int64_t pause_us(elector *member) {
    return LEAST_PAUSE_US + random_below(&member->chance, MOST_PAUSE_US - LEAST_PAUSE_US);
}

static void stand_as(elector *member, standing state, int leader) {
    member->state = state;
    member->leader = leader;
    member->round.is_open = false;
    step_after(member, now_us(member));
    member->hooks->on_standing(member);
}

/* A candidate that is waiting for votes goes on waiting. */
static void become_candidate(elector *member, int64_t term) {
    member->highest_term = later_us(member->highest_term, term);
    if (member->state != CANDIDATE) {
        member->next_round_us = now_us(member);
        stand_as(member, CANDIDATE, NO_REPLICA);
    } else if (!member->round.is_open && member->must_catch_up) {
        step_after(member, now_us(member));
    }
}

static verdict catch_up_with(elector *member, int64_t term) {
    member->must_catch_up = true;
    become_candidate(member, term);
    return NOT_READY;
}

static verdict judge_vote(elector *member, const peer_message *request) {
    ledger_end own = member->hooks->ledger_end_of(member);
    ballot *vote = member->vote;
    if (request->log_epoch < own.term ||
        (request->log_epoch == own.term && request->offset < own.index)) {
        return SHORT_LEDGER;
    }
    if (request->epoch != vote->term) {
        return request->epoch < vote->term ? OLD_TERM : catch_up_with(member, request->epoch);
    }
    if (vote->has_voted && vote->choice != request->sender) {
        return member->leader == NO_REPLICA ? HAS_VOTED : HAS_LEADER;
    }
    *vote = (ballot){vote->term, true, request->sender};
    return GRANTED;
}

static verdict judge_beat(elector *member, const peer_message *beat) {
    if (beat->epoch != member->vote->term) {
        return beat->epoch < member->vote->term ? OLD_TERM : catch_up_with(member, beat->epoch);
    }
    if (member->leader != NO_REPLICA && member->leader != beat->sender) {
        return HAS_LEADER;
    }
    member->confirmed_us = now_us(member);
    if (member->leader == NO_REPLICA) {
        member->wants_next_term = false;
        stand_as(member, FOLLOWER, beat->sender);
    }
    return GRANTED;
}

static bool has_majority_of(const elector *member, verdict also) {
    const int *verdicts = member->round.verdicts;
    return elector_is_majority(member, verdicts[GRANTED] + (also == GRANTED ? 0 : verdicts[also]));
}

static void conclude_beat(elector *member) {
    const election_round *round = &member->round;
    if (has_majority_of(member, GRANTED)) {
        member->confirmed_us = now_us(member);
    } else if (has_majority_of(member, NOT_READY)) {
        member->next_round_us = now_us(member);
    } else if (round->verdicts[OLD_TERM] || round->verdicts[HAS_LEADER] ||
               member->confirmed_us < now_us(member) - PATIENCE_US) {
        become_candidate(member, round->highest_term);
    }
}

/* How long a candidate that has lost waits, beyond the usual pause; -1 for not even that. */
static int64_t wait_after_defeat_us(elector *member) {
    const int *verdicts = member->round.verdicts;
    int answered =
        member->count - __builtin_popcountll(member->round.awaited) - verdicts[NO_ANSWER];
    if (verdicts[HAS_LEADER]) {
        return PATIENCE_US;
    }
    if (!elector_is_majority(member, answered - verdicts[SHORT_LEDGER])) {
        return elector_is_majority(member, answered) ? MOST_PAUSE_US : 0;
    }
    member->wants_next_term = !has_majority_of(member, NOT_READY);
    return member->wants_next_term ? 0 : -1;
}

static void conclude_vote(elector *member) {
    member->wants_next_term = member->round.highest_term > member->vote->term;
    if (member->wants_next_term) {
        member->next_round_us = now_us(member) + pause_us(member);
        become_candidate(member, member->round.highest_term);
    } else if (has_majority_of(member, GRANTED) && !member->round.verdicts[HAS_LEADER]) {
        member->next_round_us = now_us(member);
        stand_as(member, LEADER, member->rank);
    } else {
        int64_t wait_us = wait_after_defeat_us(member);
        member->next_round_us = now_us(member) + (wait_us < 0 ? 0 : wait_us + pause_us(member));
    }
}

static void conclude(elector *member) {
    member->round.is_open = false;
    (member->state == LEADER ? conclude_beat : conclude_vote)(member);
    step_after(member, member->must_catch_up ? now_us(member) : member->next_round_us);
}

static void count_verdict(elector *member, int rank, verdict answer, int64_t term) {
    election_round *round = &member->round;
    if (!round->is_open || !(round->awaited >> rank & 1)) {
        return;
    }
    round->awaited &= ~(UINT64_C(1) << rank);
    round->verdicts[answer]++;
    round->highest_term = later_us(round->highest_term, answer == OLD_TERM ? term : 0);
    if (!round->awaited || has_majority_of(member, NOT_READY) ||
        (answer == HAS_LEADER && member->state == CANDIDATE)) {
        conclude(member);
    }
}

/* It ends with a majority or with the last answer, so a silent member can hold it up. */
static void begin_round(elector *member, peer_kind kind, int64_t wait_us) {
    ledger_end end = member->hooks->ledger_end_of(member);
    election_round *round = &member->round;
    *round = (election_round){round->number + 1, true, (UINT64_C(1) << member->count) - 1};
    peer_message request = {kind,
                            member->rank,
                            .round = round->number,
                            .epoch = member->vote->term,
                            .log_epoch = end.term,
                            .offset = end.index};
    for (int rank = 0; rank < member->count; rank++) {
        if (rank != member->rank) {
            peer_send(elector_link(member, rank), &request);
        }
    }
    step_after(member, now_us(member) + wait_us);
    count_verdict(member, member->rank, kind == PEER_VOTE ? judge_vote(member, &request) : GRANTED,
                  0);
}

static void campaign(elector *member) {
    if (member->wants_next_term || member->must_catch_up) {
        *member->vote = (ballot){later_us(member->highest_term, member->vote->term + 1)};
        member->wants_next_term = false;
    }
    if (member->must_catch_up) {
        member->must_catch_up = false;
        member->next_round_us = now_us(member) + pause_us(member);
        step_after(member, member->next_round_us);
    } else {
        begin_round(member, PEER_VOTE, VOTE_WAIT_US + random_below(&member->chance, MOST_PAUSE_US));
    }
}

static void take_step(task *step) {
    elector *member = RMQ_OWNER(step, elector, step);
    if (member->round.is_open) {
        conclude(member);
    } else if (member->state == LEADER) {
        member->next_round_us = now_us(member) + BEAT_US;
        begin_round(member, PEER_BEAT, BEAT_US);
    } else if (member->state == CANDIDATE) {
        campaign(member);
    } else if (member->confirmed_us < now_us(member) - PATIENCE_US) {
        become_candidate(member, member->vote->term);
    } else {
        step_after(member, member->confirmed_us + PATIENCE_US);
    }
}

static void take_verdict(elector *member, const peer_message *reply) {
    if (member->state == LEADER && reply->from == PEER_BEAT && reply->answer == GRANTED &&
        reply->epoch == member->vote->term) {
        member->hooks->on_follower(member, reply->sender);
    }
    if (reply->round == member->round.number) {
        count_verdict(member, reply->sender, (verdict)reply->answer, reply->epoch);
    }
}

static void on_message(peer_link *link, const peer_message *message, rmq_span tail) {
    elector *member = link->owner;
    if (message->kind == PEER_VOTE || message->kind == PEER_BEAT) {
        verdict answer = (message->kind == PEER_VOTE ? judge_vote : judge_beat)(member, message);
        peer_send(link,
                  &(peer_message){PEER_VERDICT, member->rank, (int)answer, .round = message->round,
                                  .epoch = member->vote->term, .from = message->kind});
    } else if (message->kind == PEER_VERDICT) {
        take_verdict(member, message);
    } else {
        member->hooks->on_message(member, link, message, tail);
    }
}

/* A closed connection only fails the request on it. No election starts before heartbeats are
 * missed. */
static void on_closed(peer_link *link) {
    elector *member = link->owner;
    member->hooks->on_closed(member, link);
    if (link->port) {
        return;
    }
    int rank = (int)(link - member->links);
    bool is_noticed = member->connected >> rank & 1 || !member->misses_failed_connects;
    member->connected &= ~(UINT64_C(1) << rank);
    if (is_noticed) {
        count_verdict(member, rank, NO_ANSWER, 0);
    }
}

static void on_connected(peer_link *link) {
    elector *member = link->owner;
    member->connected |= link->port ? 0 : UINT64_C(1) << (link - member->links);
}

static const peer_handlers HANDLERS = {on_message, on_closed, on_connected};

peer_link *elector_link(elector *member, int rank) {
    peer_connect(&member->links[rank], member->addresses[rank].text, CONNECT_US);
    return &member->links[rank];
}

void elector_start(elector *member, int leader) {
    member->links = must_allocate((size_t)member->count, sizeof(peer_link));
    for (int rank = 0; rank < member->count; rank++) {
        member->links[rank] = (peer_link){member->self, &HANDLERS, member};
    }
    member->port = (peer_port){member->self, &HANDLERS, member, sizeof(peer_link)};
    peer_port_open(&member->port, member->addresses[member->rank].text, member->port_number);
    member->phase_us = now_us(member) - random_below(&member->chance, TICK_US);
    member->wants_next_term = member->must_catch_up = false;
    member->highest_term = 0;
    member->confirmed_us = leader == NO_REPLICA ? INT64_MIN : now_us(member);
    if (leader != NO_REPLICA) {
        *member->vote = (ballot){1, true, leader};
    }
    stand_as(member,
             leader == NO_REPLICA     ? CANDIDATE
             : leader == member->rank ? LEADER
                                      : FOLLOWER,
             leader);
}

void elector_stop(elector *member) {
    member->state = STANDING_NONE;
    member->round.is_open = false;
    task_stop(&member->step);
    peer_port_close(&member->port);
    for (int rank = 0; member->links && rank < member->count; rank++) {
        peer_drop(&member->links[rank]);
    }
    free(member->links);
    member->links = NULL;
}
