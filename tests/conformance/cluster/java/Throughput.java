import com.sun.management.OperatingSystemMXBean;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.rocketmq.client.producer.DefaultMQProducer;
import org.apache.rocketmq.common.message.Message;

/**
 * For each line "THREADS MILLISECONDS" that it reads, sends as fast as it can and prints
 * "SENDS SECONDS CPU_SECONDS". throughput.c does the same with the C core.
 */
public final class Throughput {
    private static long cpuNs() {
        return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getProcessCpuTime();
    }

    private static void send(DefaultMQProducer producer, long endNs, AtomicLong sends) {
        byte[] body = new byte[128];
        try {
            while (System.nanoTime() < endNs) {
                producer.send(new Message("orders", body));
                sends.incrementAndGet();
            }
        } catch (Exception error) {
            error.printStackTrace();
            Runtime.getRuntime().halt(1);
        }
    }

    public static void main(String[] arguments) throws Exception {
        DefaultMQProducer producer = new DefaultMQProducer("java");
        producer.setNamesrvAddr(arguments[0]);
        producer.start();
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            String[] words = line.split(" ");
            AtomicLong sends = new AtomicLong();
            long startCpuNs = cpuNs();
            long startNs = System.nanoTime();
            long endNs = startNs + Long.parseLong(words[1]) * 1_000_000;
            Thread[] threads = Stream.generate(() -> new Thread(() -> send(producer, endNs, sends)))
                .limit(Long.parseLong(words[0])).peek(Thread::start).toArray(Thread[]::new);
            for (Thread thread : threads) {
                thread.join();
            }
            System.out.println(sends + " " + (System.nanoTime() - startNs) / 1e9 + " " + (cpuNs() - startCpuNs) / 1e9);
        }
        Runtime.getRuntime().halt(0);
    }
}
