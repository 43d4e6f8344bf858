package oracle.client;

import java.util.Set;
import org.apache.rocketmq.client.exception.MQClientException;
import org.apache.rocketmq.client.hook.CheckForbiddenContext;
import org.apache.rocketmq.client.hook.CheckForbiddenHook;
import org.apache.rocketmq.client.hook.SendMessageContext;
import org.apache.rocketmq.client.hook.SendMessageHook;
import org.apache.rocketmq.remoting.RPCHook;
import org.apache.rocketmq.remoting.protocol.RemotingCommand;

/** An application's hooks. They note their calls, and forbid one broker to a message. */
final class Hooks implements CheckForbiddenHook, SendMessageHook, RPCHook {
    /** Java shows its hook the answers to these too, and the core does not. */
    private static final Set<Integer> BROKERS_REQUESTS = Set.of(221, 307, 309);

    @Override
    public String hookName() {
        return "oracle";
    }

    @Override
    public void checkForbidden(CheckForbiddenContext context) throws MQClientException {
        if (context.getMq().getBrokerName().equals(context.getMessage().getProperty("forbid"))) {
            throw new MQClientException("forbidden", null);
        }
    }

    @Override
    public void sendMessageBefore(SendMessageContext context) {
        Transcript.answer("hook", "before", context.getProducerGroup(), context.getBrokerAddr(), context.getMq().getQueueId());
    }

    @Override
    public void sendMessageAfter(SendMessageContext context) {
        Object outcome = context.getSendResult() == null ? "-" : context.getSendResult().getSendStatus();
        if (context.getException() != null) {
            outcome = context.getException().getClass().getSimpleName();
        }
        Transcript.answer("hook:" + context.getBrokerAddr() + ":after:" + outcome);
    }

    @Override
    public void doBeforeRequest(String address, RemotingCommand request) {}

    @Override
    public void doAfterResponse(String address, RemotingCommand request, RemotingCommand reply) {
        if (reply != null && !BROKERS_REQUESTS.contains(request.getCode())) {
            Transcript.answer("reply:" + address, reply.getCode());
        }
    }
}
