package oracle.standin;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.TreeSet;
import oracle.net.Reflect;

/** A heartbeat's groups, as they joined. The client's own set orders them by identity hash, so by chance. */
public final class GroupSet extends TreeSet<Object> {
    /** The script's producers, in the order of their starts. The client's inner one goes before them. */
    public static final List<Object> PRODUCERS = new ArrayList<>();

    public GroupSet() {
        super(Comparator.comparingInt(GroupSet::rank));
    }

    private static int rank(Object entry) {
        for (int i = 0; i < PRODUCERS.size(); i++) {
            if (Reflect.call(PRODUCERS.get(i), "getProducerGroup").equals(Reflect.call(entry, "getGroupName"))) {
                return i;
            }
        }
        return -1;
    }
}
