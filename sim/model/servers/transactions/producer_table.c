#include "model/servers/transactions/producer_table.h"

#include <cJSON.h>

#include "support/duration.h"

static const int64_t EXPIRY_US = 120 * US_PER_SECOND;

/* The second bounds what real clients can make a broker remember. */
enum { WRITABLE_TRIES = 3, MAX_GROUPS = 4096, MAX_GROUP_BYTES = 255 };

typedef struct producer_group {
    rmq_link link;
    rmq_list members; /* the next to be asked is first */
    char *name;
} producer_group;

typedef struct group_member {
    rmq_link link;
    producer_group *group;
    session *at;
    int64_t heard_us;
    struct group_member *next_of_session;
} group_member;

static producer_group *find_group(const producer_table *table, rmq_span name) {
    for (rmq_link *link = table->groups.first; link; link = link->next) {
        producer_group *group = RMQ_OWNER(link, producer_group, link);
        if (rmq_span_equals(name, rmq_span_of(group->name))) {
            return group;
        }
    }
    return NULL;
}

static void join(producer_table *table, session *from, rmq_span name, int64_t now_us) {
    producer_group *group = find_group(table, name);
    if (!group && (table->groups.count == MAX_GROUPS || name.size > MAX_GROUP_BYTES)) {
        return;
    }
    if (!group) {
        group = must_allocate(1, sizeof *group);
        group->name = must_copy_span(name);
        rmq_list_append(&table->groups, &group->link);
    }
    group_member *member = from->memberships;
    while (member && member->group != group) {
        member = member->next_of_session;
    }
    if (!member) {
        member = must_allocate(1, sizeof *member);
        *member = (group_member){.group = group, .at = from, .next_of_session = from->memberships};
        from->memberships = member;
        rmq_list_append(&group->members, &member->link);
    }
    member->heard_us = now_us;
}

void producers_see_heartbeat(producer_table *table, session *from, rmq_span body, int64_t now_us) {
    cJSON *data = cJSON_ParseWithLength(body.data, body.size);
    const cJSON *producer;
    cJSON_ArrayForEach (producer, cJSON_GetObjectItemCaseSensitive(data, "producerDataSet")) {
        const cJSON *name = cJSON_GetObjectItemCaseSensitive(producer, "groupName");
        if (cJSON_IsString(name)) {
            join(table, from, rmq_span_of(name->valuestring), now_us);
        }
    }
    cJSON_Delete(data);
}

static void leave(producer_table *table, group_member *member) {
    producer_group *group = member->group;
    rmq_list_remove(&group->members, &member->link);
    free(member);
    if (group->members.count == 0) {
        rmq_list_remove(&table->groups, &group->link);
        free(group->name);
        free(group);
    }
}

void producers_forget(producer_table *table, session *from, rmq_span group) {
    for (group_member **place = &from->memberships; *place;) {
        group_member *member = *place;
        if (group.data && !rmq_span_equals(group, rmq_span_of(member->group->name))) {
            place = &member->next_of_session;
        } else {
            *place = member->next_of_session;
            leave(table, member);
        }
    }
}

/* Closing a session changes the table, so the silent ones are found first. */
void producers_expire(producer_table *table, int64_t now_us) {
    VECTOR(session *) silent = {0};
    for (rmq_link *each = table->groups.first; each; each = each->next) {
        const producer_group *group = RMQ_OWNER(each, producer_group, link);
        for (rmq_link *link = group->members.first; link; link = link->next) {
            const group_member *member = RMQ_OWNER(link, group_member, link);
            if (now_us - member->heard_us > EXPIRY_US) {
                session_hold(*VECTOR_ADD(&silent) = member->at);
            }
        }
    }
    for (size_t i = 0; i < silent.count; i++) {
        session_close(silent.items[i]);
        session_release(silent.items[i]);
    }
    free((void *)silent.items);
}

/* The turn moves on by one, whichever is taken: ProducerManager.getAvailableChannel */
session *producers_pick(producer_table *table, rmq_span group_name) {
    producer_group *group = find_group(table, group_name);
    if (!group) {
        return NULL;
    }
    const rmq_link *link = group->members.first;
    session *chosen = RMQ_OWNER(link, group_member, link)->at;
    for (int tries = 1; tries < WRITABLE_TRIES && chosen->unsent_bytes > 0; tries++) {
        link = link->next ? link->next : group->members.first;
        chosen = RMQ_OWNER(link, group_member, link)->at;
    }
    rmq_list_append(&group->members, rmq_list_take(&group->members));
    return chosen;
}
