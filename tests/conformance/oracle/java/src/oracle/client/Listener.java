package oracle.client;

import java.util.function.Consumer;
import oracle.time.Fiber;
import org.apache.rocketmq.client.producer.LocalTransactionState;
import org.apache.rocketmq.client.producer.TransactionListener;
import org.apache.rocketmq.common.message.Message;
import org.apache.rocketmq.common.message.MessageExt;

/** An application's transaction listener. A verdict is a state's name, "null" or "throw". */
public final class Listener implements TransactionListener {
    public static final String WAITS = "wait";

    /** Is given the way to end each call that waits. */
    public static Consumer<Consumer<String>> onWait;
    private static String mood;

    private static final class Failure extends RuntimeException {
        Failure() {
            super(null, null, false, false);
        }

        @Override
        public String toString() {
            return "Failure: no \"database\"";
        }
    }

    /** From now on each call gets this verdict at once, or WAITS. */
    public static void setMood(String verdict) {
        Transcript.input("mood", verdict);
        mood = verdict;
    }

    @Override
    public LocalTransactionState executeLocalTransaction(Message message, Object sendNumber) {
        return answer("execute" + sendNumber, message);
    }

    @Override
    public LocalTransactionState checkLocalTransaction(MessageExt message) {
        return answer("check" + message.getKeys(), message);
    }

    private static LocalTransactionState answer(String call, Message message) {
        Transcript.answer(call, message.getTopic(), message.getTransactionId(), message.getKeys(),
                          Transcript.crcOf(message.getBody()));
        String[] verdict = {mood};
        if (mood.equals(WAITS)) {
            Fiber fiber = Fiber.current();
            onWait.accept(given -> {
                Transcript.input("verdict", call, given);
                verdict[0] = given;
                fiber.resume();
            });
            Fiber.block();
        }
        if (verdict[0].equals("throw")) {
            throw new Failure();
        }
        return verdict[0].equals("null") ? null : LocalTransactionState.valueOf(verdict[0]);
    }
}
