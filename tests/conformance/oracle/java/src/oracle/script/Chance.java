package oracle.script;

import java.util.List;
import java.util.Random;

/** A script's only source of chance. */
final class Chance {
    private final Random random;

    Chance(long seed) {
        random = new Random(seed * 0x9E3779B97F4A7C15L);
    }

    boolean percent(int likelihood) {
        return random.nextInt(100) < likelihood;
    }

    /** Both ends are included. */
    int between(int least, int most) {
        return least + random.nextInt(most - least + 1);
    }

    int anyInt() {
        return random.nextInt();
    }

    @SafeVarargs
    final <T> T oneOf(T... choices) {
        return choices[random.nextInt(choices.length)];
    }

    <T> T among(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    /** How often, in percent, this script does something. Most scripts leave most things out. */
    int rate() {
        return oneOf(0, 0, 0, 2, 5, 10, 30);
    }

    /** Some microsecond of that millisecond. */
    long within(long ms) {
        return ms * 1000 + random.nextInt(1000);
    }
}
