package oracle.script;

/** What a script dwells on. Each million of seeds has the next. */
enum Theme {
    PLAIN,
    TRANSACTIONS,
    BATCHING;

    private static final int SEEDS_EACH = 1_000_000;

    static Theme of(long seed) {
        return values()[(int) (seed / SEEDS_EACH % values().length)];
    }
}
