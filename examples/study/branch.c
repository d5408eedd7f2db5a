/* Depth-first branch and bound for 0/1 knapsack, with the LP bound: branch FILE
 * The file has `n T`, and then `value weight` for each item. */
#include <stdio.h>
#include <stdlib.h>

typedef struct { long long value, weight; } Item;

static Item *items;
static long long count, best, nodes;

static int denser_first(const void *first, const void *second) {
    const Item *a = first, *b = second;
    __int128 left = (__int128)a->value * b->weight, right = (__int128)b->value * a->weight;
    return (left < right) - (left > right);
}

/* The most that the items from `next` on can add, if one may be cut. */
static long long bound(long long next, long long room) {
    long long value = 0;
    for (; next < count && items[next].weight <= room; next++) {
        value += items[next].value;
        room -= items[next].weight;
    }
    return next < count ? value + (__int128)items[next].value * room / items[next].weight : value;
}

static void search(long long next, long long room, long long value) {
    nodes++;
    if (value > best) best = value;
    if (next == count || value + bound(next, room) <= best) return;
    if (items[next].weight <= room) search(next + 1, room - items[next].weight, value + items[next].value);
    search(next + 1, room, value);
}

int main(int argc, char **argv) {
    long long capacity;
    FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (!file || fscanf(file, "%lld %lld", &count, &capacity) != 2) return 1;
    items = malloc(count * sizeof *items);
    for (long long i = 0; i < count; i++)
        if (fscanf(file, "%lld %lld", &items[i].value, &items[i].weight) != 2) return 1;
    qsort(items, count, sizeof *items, denser_first);
    search(0, capacity, 0);
    printf("{\"value\": %lld, \"nodes\": %lld}\n", best, nodes);
    return 0;
}
