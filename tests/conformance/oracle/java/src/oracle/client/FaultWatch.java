package oracle.client;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import oracle.net.Reflect;

/** Writes down every change to one producer's fault table. */
final class FaultWatch {
    private final Object owner;
    private final Map<?, ?> table;
    private final int producer;
    private final Map<String, List<Object>> noted = new TreeMap<>();

    FaultWatch(Object faultTolerance, int producer) {
        table = (Map<?, ?>) Reflect.get(faultTolerance, "faultItemTable");
        owner = faultTolerance;
        this.producer = producer;
    }

    void noteChanges() {
        if (!hasDetector()) {
            return;
        }
        for (String broker : List.copyOf(noted.keySet())) {
            note(broker, false);
        }
    }

    private boolean hasDetector() {
        return Reflect.field(owner.getClass(), "startDetectorEnable") != null && (Boolean) Reflect.get(owner, "startDetectorEnable");
    }

    void note(String broker, boolean evenIfUnchanged) {
        Object item = table.get(broker);
        List<Object> entry = item == null ? null : List.of(
            Reflect.get(item, "currentLatency"),
            Reflect.get(item, "startTimestamp"),
            Reflect.field(item.getClass(), "reachableFlag") == null ? true : Reflect.get(item, "reachableFlag"));
        if (!evenIfUnchanged && Objects.equals(entry, noted.get(broker))) {
            return;
        }
        String stream = "fault" + producer + ":" + broker;
        if (entry == null) {
            noted.remove(broker);
            Transcript.answer(stream, "removed");
        } else {
            noted.put(broker, entry);
            Transcript.answer(stream, entry.get(0), entry.get(1), entry.get(2));
        }
    }
}
