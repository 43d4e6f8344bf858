package oracle.standin;

/** Random. Every draw shows the face that the script set last. */
public final class Dice {
    public static int face;

    public static Dice current() {
        return new Dice();
    }

    public Dice() {}

    public Dice(long seed) {}

    public int nextInt() {
        return face;
    }

    public int nextInt(int bound) {
        return Integer.remainderUnsigned(face, bound);
    }

    public long nextLong() {
        return face;
    }
}
