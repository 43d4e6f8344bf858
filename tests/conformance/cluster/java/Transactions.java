import java.io.BufferedReader;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.rocketmq.client.producer.LocalTransactionState;
import org.apache.rocketmq.client.producer.TransactionListener;
import org.apache.rocketmq.client.producer.TransactionMQProducer;
import org.apache.rocketmq.common.message.Message;
import org.apache.rocketmq.common.message.MessageExt;

/**
 * A scenario's transactional workload through the real TransactionMQProducer. It starts as Workload
 * does, prints "sent" after its last call, and answers checks until its standard input closes.
 */
public final class Transactions implements TransactionListener {
    private static final long MS = 1_000_000;
    private static final int PID = (int) ProcessHandle.current().pid();

    /**
     * The group's database: a file to which every instance appends, and which outlives them. A line
     * is "TIME_MS PID NUMBER EVENT DETAIL", for the send of that number by that process.
     */
    private static final class Journal {
        private final FileOutputStream output = new FileOutputStream(System.getProperty("journal"), true);
        private final FileInputStream input = new FileInputStream(System.getProperty("journal"));
        private final Map<String, LocalTransactionState> states = new HashMap<>();
        private final Set<String> deadPids = new HashSet<>();
        private String unread = "";

        Journal() throws IOException {}

        void note(String send, String event, Object detail) {
            try {
                output.write((System.currentTimeMillis() + " " + send + " " + event + " " + detail + "\n").getBytes());
            } catch (IOException error) {
                throw new UncheckedIOException(error);
            }
        }

        private void catchUp() {
            try {
                unread += new String(input.readAllBytes());
            } catch (IOException error) {
                throw new UncheckedIOException(error);
            }
            int end = unread.lastIndexOf('\n') + 1;
            unread.substring(0, end).lines().map(line -> line.split(" ")).forEach(words -> {
                String send = words[1] + " " + words[2];
                if (words[3].equals("died")) {
                    deadPids.add(words[1]);
                } else if (words[3].equals("began")) {
                    states.put(send, LocalTransactionState.UNKNOW);
                } else if (words[3].equals("ended")) {
                    states.put(send, LocalTransactionState.valueOf(words[4]));
                }
            });
            unread = unread.substring(end);
        }

        synchronized LocalTransactionState truth(String send) {
            catchUp();
            LocalTransactionState state = states.get(send);
            boolean wasCutShort = state == LocalTransactionState.UNKNOW && deadPids.contains(send.split(" ")[0]);
            return state == null || wasCutShort ? LocalTransactionState.ROLLBACK_MESSAGE : state;
        }
    }

    private final Journal journal = new Journal();
    private final AtomicInteger count = new AtomicInteger();
    private final TransactionMQProducer producer = new TransactionMQProducer(System.getProperty("group"));

    private Transactions() throws Exception {
        producer.setInstanceName("transactions" + PID);
        producer.setTransactionListener(this);
        Workload.configure(producer);
    }

    private static String sendOf(Message message) {
        ByteBuffer body = ByteBuffer.wrap(message.getBody());
        return body.getInt() + " " + body.getInt();
    }

    private static boolean happens(String chance) {
        return Math.random() < Double.parseDouble(System.getProperty(chance, "0"));
    }

    @Override
    public LocalTransactionState executeLocalTransaction(Message message, Object unused) {
        journal.note(sendOf(message), "began", "-");
        Workload.sleepUntil(System.nanoTime() + Long.getLong("timeMs") * MS);
        LocalTransactionState state =
            happens("rollback") ? LocalTransactionState.ROLLBACK_MESSAGE : LocalTransactionState.COMMIT_MESSAGE;
        journal.note(sendOf(message), "ended", state);
        return happens("unknown") ? LocalTransactionState.UNKNOW : state;
    }

    @Override
    public LocalTransactionState checkLocalTransaction(MessageExt message) {
        LocalTransactionState answer = Map.of(
            "truth", journal.truth(sendOf(message)),
            "commit", LocalTransactionState.COMMIT_MESSAGE,
            "rollback", LocalTransactionState.ROLLBACK_MESSAGE,
            "unknown", LocalTransactionState.UNKNOW).get(System.getProperty("check", "truth"));
        journal.note(sendOf(message), "checked", answer);
        return answer;
    }

    private void send(int number) {
        byte[] body = ByteBuffer.allocate(128).putInt(PID).putInt(number).array();
        Message message = new Message(System.getProperty("topic"), body);
        String send = sendOf(message);
        journal.note(send, "called", "-");
        try {
            journal.note(send, "returned", producer.sendMessageInTransaction(message, null).getSendStatus());
        } catch (Exception error) {
            journal.note(send, "returned", error.getClass().getSimpleName());
        }
    }

    private void keepSending(long fromNs, long endNs) {
        long rate = Long.getLong("rate", 0);
        for (int number; (number = count.getAndIncrement()) < Integer.getInteger("count", Integer.MAX_VALUE); ) {
            Workload.sleepUntil(fromNs + (rate > 0 ? number * 1000L * MS / rate : 0));
            if (System.nanoTime() >= endNs) {
                return;
            }
            send(number);
            Workload.sleepUntil(System.nanoTime() + Long.getLong("pauseMs") * MS);
        }
    }

    private void run(String nameServers) throws Exception {
        long startNs = System.nanoTime();
        producer.setNamesrvAddr(nameServers);
        producer.start();
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < Integer.getInteger("threads", 1); i++) {
            threads.add(new Thread(() ->
                keepSending(startNs + Long.getLong("fromMs") * MS, startNs + Long.getLong("durationMs") * MS)));
            threads.get(i).start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
    }

    public static void main(String[] arguments) throws Exception {
        Transactions transactions = new Transactions();
        Workload.warmUp(arguments[0]);
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        String nameServers = input.readLine();
        if (nameServers != null) {
            transactions.run(nameServers);
            System.out.println("sent");
            input.readLine();
        }
        Runtime.getRuntime().halt(0);
    }
}
