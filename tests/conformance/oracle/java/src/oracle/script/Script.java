package oracle.script;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import oracle.client.Caller;
import oracle.client.Probes;
import oracle.client.Producer;
import oracle.client.Send;
import oracle.client.Transcript;
import oracle.net.Connector;
import oracle.standin.Dice;
import oracle.standin.Machine;
import oracle.time.Clock;
import oracle.time.Fiber;

/** One process's life, made up from a seed as it goes, so that it can aim at what the client does. */
final class Script {
    /** Forty seconds before a month ends, where UNIQ_KEYs start counting again. */
    private static final long START_US = 1_706_745_560_000_000L;
    private static final int SETTLE_MS = 9000;
    private static final int LONGEST_PAUSE_MS = 700_000;
    /** The guards of batches go round even when nothing happens, which makes a long pause slow. */
    private static final int LONGEST_GUARDED_PAUSE_MS = 2500;

    private final Theme theme;
    private final Chance chance;
    private final Routes routes;
    private final Settings settings;
    private final Servers servers;
    private final Workload workload;
    private final Checks checks;
    private final List<Producer> producers = new ArrayList<>();
    private final List<Caller> threads = new ArrayList<>();
    private final Caller closer = new Caller();
    private final int sendCount;
    private final int pauseMs;
    private final int hostChangeRate;
    private final int routeChangeRate;
    private final int interruptRate;
    private final int stallRate;
    private final int overflowRate;
    private final int secondProducerAfter;
    private int visitorAfter = -1;
    private int sent;
    private boolean hadVisitor;
    private boolean isOver;

    Script(long seed, int sendCount, boolean mayExhaustPermits) {
        theme = Theme.of(seed);
        chance = new Chance(seed);
        this.sendCount = sendCount;
        routes = new Routes(chance);
        String nameServers = chance.oneOf("127.0.0.2:9876", "127.0.0.2:9876;127.0.0.3:9876", "127.0.0.2:9876;127.0.0.3:9876;127.0.0.4:9876");
        settings = new Settings(chance, nameServers, mayExhaustPermits, theme);
        servers = new Servers(chance, routes, settings, theme);
        workload = new Workload(chance, routes, theme);
        checks = theme == Theme.TRANSACTIONS ? new Checks(chance, servers) : null;
        pauseMs = theme == Theme.BATCHING ? chance.oneOf(1, 4, 4, 20, 20, 150) : chance.oneOf(2, 20, 150, 150, 600, 2500);
        hostChangeRate = chance.oneOf(0, 3, 8, 20);
        routeChangeRate = chance.rate();
        interruptRate = chance.rate() / 3;
        stallRate = chance.rate() / 3;
        overflowRate = chance.oneOf(0, 10, 90);
        secondProducerAfter = chance.percent(25) ? chance.between(0, sendCount / 2) : -1;
        if (theme == Theme.BATCHING && secondProducerAfter < 0 && chance.percent(8)) {
            visitorAfter = chance.between(sendCount / 2, sendCount - 1);
        }
    }

    void run(String release, long seed) throws ReflectiveOperationException {
        int cpus = chance.oneOf(1, 2, 2, 4);
        int overshootUs = chance.oneOf(0, 0, 130, 610, 1270);
        Clock.reset(START_US + chance.between(0, 999), overshootUs);
        Machine.reset(cpus, theme == Theme.BATCHING);
        Probes.reset();
        Send.unfinished = 0;
        Producer.resetProcess();
        Connector.peer = servers;
        Transcript.begin("script", release, seed, Clock.nowUs(), cpus, overshootUs);
        for (int count = theme == Theme.BATCHING ? chance.oneOf(1, 3, 7, 7) : chance.oneOf(1, 1, 2, 4, 7); count > 0; count--) {
            threads.add(new Caller());
        }
        if (checks != null) {
            checks.changeMood();
        }
        Clock.at(Clock.nowUs(), this::addProducer);
        Clock.at(afterMs(chance.oneOf(1, 30, 1500)), this::step);
        while (!isOver) {
            Clock.runNext();
            Probes.noteFaultChanges();
        }
        Fiber.killAll();
    }

    private long afterMs(long delayMs) {
        return chance.within(Clock.nowMs() + delayMs);
    }

    private void turnDice(int face) {
        Dice.face = face;
        Transcript.input("random", face);
    }

    private void addProducer() {
        turnDice(chance.anyInt() & Integer.MAX_VALUE);
        String group = "g" + (chance.percent(10) ? 0 : producers.size());
        if (chance.percent(4)) {
            group = chance.oneOf(group + "x".repeat(118), group + "x".repeat(119), group + "x".repeat(254), "DEFAULT_PRODUCER", "a b");
        }
        Producer producer = new Producer(producers.size(), group, chance.percent(15), drawKind());
        settings.applyTo(producer);
        producers.add(producer);
        producer.start();
    }

    private Producer.Kind drawKind() {
        if (theme != Theme.TRANSACTIONS) {
            return Producer.Kind.PLAIN;
        }
        return chance.percent(90) ? Producer.Kind.WITH_LISTENER : chance.oneOf(Producer.Kind.values());
    }

    /** A producer that comes and goes without a send, and may take the guards of the batches along. */
    private void receiveVisitor() {
        visitorAfter = -1;
        addProducer();
        Producer visitor = producers.remove(producers.size() - 1);
        Clock.at(afterMs(2), () -> visitor.shutDown(closer));
        hadVisitor = true;
    }

    private void disturb() {
        if (checks != null) {
            checks.disturb(producers.stream().map(producer -> producer.real.getProducerGroup()).collect(Collectors.toList()));
        }
        if (chance.percent(30)) {
            turnDice(chance.percent(overflowRate)
                ? chance.oneOf(Integer.MAX_VALUE, Integer.MIN_VALUE + 12) - chance.between(0, 12) : chance.anyInt());
        }
        if (chance.percent(hostChangeRate)) {
            servers.changeHost();
        }
        if (chance.percent(routeChangeRate)) {
            routes.change();
        }
        if (chance.percent(stallRate)) {
            servers.stallSocket();
        }
    }

    private void step() {
        if (sent == secondProducerAfter && producers.size() == 1) {
            addProducer();
            Clock.at(afterMs(1), this::step);
            return;
        }
        if (sent == visitorAfter) {
            receiveVisitor();
            Clock.at(afterMs(4), this::step);
            return;
        }
        disturb();
        int number = chance.between(0, threads.size() - 1);
        Caller thread = threads.get(number);
        if (chance.percent(mayHang() && thread.isBusy() ? 20 : interruptRate)) {
            Transcript.input("interrupt", number);
            thread.interrupt();
        } else if (!thread.isBusy()) {
            Producer producer = chance.among(producers);
            workload.draw(++sent, producer).start(producer.number, producer.real, number, thread);
        }
        Clock.at(sent < sendCount ? nextStepUs(thread.isBusy()) : afterMs(SETTLE_MS), sent < sendCount ? this::step : this::finish);
    }

    /** Without its guard a sync batch waits for good, and only an interrupt frees its threads. */
    private boolean mayHang() {
        return theme == Theme.BATCHING && (hadVisitor || producers.stream().anyMatch(producer -> producer.hasFailed));
    }

    private long nextStepUs(boolean isHeldUp) {
        long isolatedMs = Probes.lastIsolationEndMs - Clock.nowMs();
        if (isolatedMs > 1 && isolatedMs < (theme == Theme.BATCHING ? LONGEST_GUARDED_PAUSE_MS : LONGEST_PAUSE_MS) && chance.between(0, (int) isolatedMs / 500 + 8) == 0) {
            return afterMs(isolatedMs - chance.between(0, 1));
        }
        return Clock.nowUs() + chance.between(1, (isHeldUp && chance.percent(10) ? pauseMs + 900 : pauseMs) * 1000);
    }

    /** One shutdown at a time: the client holds a monitor through it, which no stand-in replaces. */
    private void finish() {
        if (!closer.isBusy() && producers.isEmpty()) {
            Transcript.input("end");
            isOver = true;
            return;
        }
        Producer next = closer.isBusy() ? null : producers.remove(0);
        if (next != null && Send.unfinished == 0 && chance.percent(40)) {
            next.shutDown(closer);
        }
        Clock.at(afterMs(closer.isBusy() ? SETTLE_MS : 1), this::finish);
    }
}
