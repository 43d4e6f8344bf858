package oracle.script;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import oracle.client.Codecs;
import oracle.client.Producer;

/** Draws the settings of a script's producers. */
final class Settings {
    /** Latencies at which some table changes its answer. */
    final List<Integer> thresholdsMs = new ArrayList<>(List.of(50, 100, 550, 1000, 1800, 2000, 3000, 5000, 15000));

    private final Theme theme;
    private final Chance chance;
    private final Map<String, Object> ofProcess = new LinkedHashMap<>();

    /** `mayExhaustPermits` is false where the wait for one would block Netty's I/O thread. */
    Settings(Chance chance, String nameServers, boolean mayExhaustPermits, Theme theme) {
        this.theme = theme;
        this.chance = chance;
        ofProcess.put("namesrvAddr", nameServers);
        draw(ofProcess, 15, "connectTimeoutMillis", 40, 250, 700, 5000);
        draw(ofProcess, 15, "clientChannelMaxIdleTimeSeconds", 2, 7, 40);
        draw(ofProcess, 15, "clientCloseSocketIfTimeout", false, false, true);
        draw(ofProcess, 8, "sendSmartMsg", false);
        draw(ofProcess, 8, "serializeType", "ROCKETMQ");
        draw(ofProcess, 10, "namespace", "ns1");
        draw(ofProcess, 20, "instanceName", "shared");
        draw(ofProcess, 5, "unitName", "unit");
        if (mayExhaustPermits) {
            draw(ofProcess, 12, "clientAsyncSemaphoreValue", 1, 2, 5);
            draw(ofProcess, 12, "clientOnewaySemaphoreValue", 1, 3);
        }
        if (theme != Theme.PLAIN) {
            draw(ofProcess, 25, "compressType", "LZ4", "ZSTD");
        }
        Codecs.choose(ofProcess.getOrDefault("compressType", "ZLIB").toString());
    }

    private void draw(Map<String, Object> settings, int percent, String name, Object... values) {
        if (chance.percent(percent)) {
            settings.put(name, chance.oneOf(values));
        }
    }

    void applyTo(Producer producer) {
        producer.noteDefault("backPressureForAsyncSendNum");
        producer.noteDefault("backPressureForAsyncSendSize");
        Map<String, Object> settings = new LinkedHashMap<>(ofProcess);
        drawRetries(settings);
        drawStrategy(settings);
        drawAsync(settings);
        draw(settings, 25, "vipChannelEnabled", true, false);
        draw(settings, 5, "unitMode", true);
        draw(settings, 10, "maxMessageSize", 128, 4096);
        draw(settings, 10, "compressMsgBodyOverHowmuch", 16, 128);
        draw(settings, 10, "compressLevel", 1, 6, 9);
        draw(settings, 15, "defaultTopicQueueNums", 1, 3, 16);
        draw(settings, 50, "pollNameServerInterval", 700, 2300, 9100);
        draw(settings, 30, "heartbeatBrokerInterval", 1700, 4300, 11900);
        if (producer.sendsTransactions()) {
            drawChecks(settings);
        } else if (theme == Theme.BATCHING) {
            drawBatching(settings);
        }
        settings.forEach((name, value) -> producer.set(name, value.toString()));
        if (chance.percent(15)) {
            producer.setWithoutAnswer("mqClientApiTimeout", chance.oneOf("90", "800", "4500"));
        }
        if (chance.percent(35)) {
            producer.setWithoutAnswer("startDetectorEnable", "true");
        }
        if (chance.percent(15)) {
            producer.setWithoutAnswer("detectTimeout", "900");
            producer.setWithoutAnswer("detectInterval", "7000");
            producer.setWithoutAnswer("sendLatencyEnable", "true");
        }
    }

    private void drawRetries(Map<String, Object> settings) {
        draw(settings, 50, "sendMsgTimeout", 1, 20, 120, 600, 1500, 6000, 20000);
        draw(settings, 25, "sendMsgMaxTimeoutPerRequest", -1, 0, 30, 400, 1000);
        draw(settings, 35, "retryTimesWhenSendFailed", 0, 1, 3, 6);
        draw(settings, 35, "retryTimesWhenSendAsyncFailed", 0, 1, 3, 6);
        draw(settings, 35, "retryAnotherBrokerWhenNotStoreOK", true);
        draw(settings, 15, "retryResponseCodes", "2", "13,29", "1500,3");
    }

    private void drawStrategy(Map<String, Object> settings) {
        draw(settings, 70, "sendLatencyFaultEnable", true);
        if (chance.percent(50)) {
            List<Integer> thresholds = new ArrayList<>();
            List<Integer> durations = new ArrayList<>();
            for (int rows = chance.between(1, 7); rows > 0; rows--) {
                thresholds.add(chance.oneOf(0, 2, 15, 60, 300, 900, 2500, 10000, 10001, 30000, 30001));
                durations.add(chance.oneOf(0, 1, 40, 500, 2000, 9000, 60000));
            }
            if (chance.percent(85)) {
                thresholds.sort(null);
                durations.sort(null);
            }
            thresholdsMs.addAll(thresholds);
            settings.put("latencyMax", joined(thresholds));
            settings.put("notAvailableDuration", joined(durations));
        }
    }

    private void drawAsync(Map<String, Object> settings) {
        draw(settings, 15, "asyncSenderThreads", 1, 3);
        draw(settings, 15, "asyncSenderQueueCapacity", 1, 4);
        draw(settings, 20, "clientCallbackExecutorThreads", 1, 3);
        draw(settings, 25, "enableBackpressureForAsyncMode", true);
        draw(settings, 60, "backPressureForAsyncSendNum", 2, 5, 10, 12);
        draw(settings, 40, "backPressureForAsyncSendSize", 40, 1200000);
    }

    private void drawChecks(Map<String, Object> settings) {
        draw(settings, 50, "checkRequestHoldMax", 1, 3);
        draw(settings, 50, "checkThreadPoolMaxSize", 2, 3);
        draw(settings, settings.containsKey("checkThreadPoolMaxSize") ? 50 : 0, "checkThreadPoolMinSize", 0, 2);
    }

    private void drawBatching(Map<String, Object> settings) {
        draw(settings, 95, "autoBatch", true);
        draw(settings, 80, "batchMaxDelayMs", 10, 35, 35, 120, 120, 120, 700);
        draw(settings, 2, "batchMaxDelayMs", 1, 3);
        draw(settings, 50, "batchMaxBytes", 1, 16, 40, 100, 5000);
        draw(settings, 20, "totalBatchMaxBytes", 50, 200, 9000);
    }

    private static String joined(List<Integer> numbers) {
        return numbers.stream().map(String::valueOf).collect(Collectors.joining(","));
    }
}
