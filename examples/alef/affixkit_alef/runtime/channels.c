/* Channels. A send or a receive is an alt with one offer. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "scheduler.h"

/* An offer that waits in a channel, on the stack of its task. */
typedef struct Waiter {
    const AlefOffer *offer;
    struct Wait *wait;
    struct Waiter *previous, *next;
} Waiter;

typedef struct Wait {
    AlefTask *task;
    Waiter *waiters;
    int count, chosen;
} Wait;

typedef struct {
    Waiter *first, *last;
} Line;

/* Each buffer is the variant of a message, and then the message. */
struct AlefChannel {
    Line receivers, senders;
    size_t stride, buffers, oldest, held;
    char data[];
};

void *alef_new_channel(int size, int buffers)
{
    size_t stride = sizeof(int32_t) + size;
    AlefChannel *channel = alef_allocate(sizeof *channel + stride * buffers);
    channel->stride = stride;
    channel->buffers = buffers;
    return channel;
}

/* A channel that threads wait on is left to them. */
void alef_free_channel(AlefChannel *channel)
{
    alef_lock_world();
    if (channel && !channel->receivers.first && !channel->senders.first)
        free(channel);
    alef_unlock_world();
}

static char *buffer(AlefChannel *channel, size_t age)
{
    return channel->data + (channel->oldest + age) % channel->buffers * channel->stride;
}

static Line *line_for(const AlefOffer *offer)
{
    return offer->sends ? &offer->channel->senders : &offer->channel->receivers;
}

/* The offer of a waiter has been carried out; all others of its task are withdrawn. */
static void release(Waiter *served)
{
    Wait *wait = served->wait;
    for (Waiter *waiter = wait->waiters; waiter < wait->waiters + wait->count; waiter++) {
        Line *line = line_for(waiter->offer);
        *(waiter->previous ? &waiter->previous->next : &line->first) = waiter->next;
        *(waiter->next ? &waiter->next->previous : &line->last) = waiter->previous;
    }
    wait->chosen = served - wait->waiters;
    alef_wake(wait->task);
}

static Waiter *receiver_for(const AlefOffer *send)
{
    Waiter *waiter = send->channel->held ? NULL : send->channel->receivers.first;
    while (waiter && waiter->offer->variant != send->variant)
        waiter = waiter->next;
    return waiter;
}

/* That of the next message, or -1 if there is none. */
static int32_t next_variant(AlefChannel *channel)
{
    int32_t variant = channel->senders.first ? channel->senders.first->offer->variant : -1;
    if (channel->held)
        memcpy(&variant, buffer(channel, 0), sizeof variant);
    return variant;
}

static int is_ready(const AlefOffer *offer)
{
    if (offer->sends)
        return offer->channel->held < offer->channel->buffers || receiver_for(offer);
    return next_variant(offer->channel) == offer->variant;
}

static void store(const AlefOffer *send)
{
    char *place = buffer(send->channel, send->channel->held++);
    memcpy(place, &send->variant, sizeof send->variant);
    memcpy(place + sizeof send->variant, send->message, send->size);
}

static void carry_out(const AlefOffer *offer)
{
    AlefChannel *channel = offer->channel;
    Waiter *partner = offer->sends ? receiver_for(offer) : channel->senders.first;
    if (offer->sends && partner) {
        memcpy(partner->offer->message, offer->message, offer->size);
    } else if (offer->sends) {
        store(offer);
    } else if (channel->held) {
        memcpy(offer->message, buffer(channel, 0) + sizeof offer->variant, offer->size);
        channel->oldest = (channel->oldest + 1) % channel->buffers;
        channel->held--;
        if (partner)
            store(partner->offer);
    } else {
        memcpy(offer->message, partner->offer->message, offer->size);
    }
    if (partner)
        release(partner);
}

static int wait_for_one(const AlefOffer *offers, int count, const char *reason, const char *place)
{
    Waiter waiters[count];
    Wait wait = {alef_this_task(), waiters, count, -1};
    for (int index = 0; index < count; index++) {
        Line *line = line_for(&offers[index]);
        waiters[index] = (Waiter){&offers[index], &wait, line->last, NULL};
        *(line->last ? &line->last->next : &line->first) = &waiters[index];
        line->last = &waiters[index];
    }
    alef_sleep(reason, place, 0);
    return wait.chosen;
}

static int random_below(int bound)
{
    static unsigned seed;
    if (!seed)
        seed = time(NULL) ^ (uintptr_t)&bound;
    return rand_r(&seed) % bound;
}

static void require_channel(AlefChannel *channel, const char *place)
{
    if (!channel)
        alef_fail(place, "this channel is nil; it needs an alloc first");
}

static int communicate(const AlefOffer *offers, int count, const char *reason, const char *place)
{
    int chosen = -1, ready = 0;
    alef_lock_world();
    for (int index = 0; index < count; index++) {
        require_channel(offers[index].channel, place);
        if (is_ready(&offers[index]) && (++ready == 1 || random_below(ready) == 0))
            chosen = index;
    }
    if (ready) {
        carry_out(&offers[chosen]);
        alef_count_turn();
    } else {
        chosen = wait_for_one(offers, count, reason, place);
    }
    alef_unlock_world();
    return chosen;
}

int alef_alt(const AlefOffer *offers, int count, const char *place)
{
    return communicate(offers, count, "in an alt", place);
}

void alef_send(AlefChannel *channel, void *message, int size, int variant, const char *place)
{
    communicate(&(AlefOffer){channel, message, size, variant, 1}, 1, "to send", place);
}

void alef_receive(AlefChannel *channel, void *message, int size, const char *place)
{
    communicate(&(AlefOffer){channel, message, size, 0, 0}, 1, "to receive", place);
}

/* Other tasks may run before the test but not after it, so that its answer holds. */
static int test(AlefChannel *channel, int sends, const char *place)
{
    int ready;
    require_channel(channel, place);
    alef_lock_world();
    alef_count_turn();
    ready = sends ? channel->held < channel->buffers || channel->receivers.first : next_variant(channel) >= 0;
    alef_unlock_world();
    return ready;
}

int alef_can_send(AlefChannel *channel, const char *place) { return test(channel, 1, place); }
int alef_can_receive(AlefChannel *channel, const char *place) { return test(channel, 0, place); }
