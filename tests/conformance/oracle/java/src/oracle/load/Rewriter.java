package oracle.load;

import static java.util.Map.entry;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.SimpleRemapper;

/**
 * Everything that differs between the published classes and the ones that run. The tables replace
 * what a client gets from its machine: time, chance, threads, sockets, identity and log files.
 */
final class Rewriter extends ClassVisitor implements Opcodes {
    private static final String STAND_IN = "oracle/standin/";
    private static final String MACHINE = STAND_IN + "Machine";
    private static final String PROBES = "oracle/client/Probes";

    private static final Map<String, String> TYPES = Map.ofEntries(
        entry("java/util/Random", STAND_IN + "Dice"),
        entry("java/util/concurrent/ThreadLocalRandom", STAND_IN + "Dice"),
        entry("java/util/Timer", STAND_IN + "Scheduler"),
        entry("java/util/concurrent/CountDownLatch", STAND_IN + "Latch"),
        entry("java/util/concurrent/Semaphore", STAND_IN + "Permits"),
        entry("java/util/concurrent/locks/ReentrantLock", STAND_IN + "Mutex"),
        entry("java/util/concurrent/Executors", MACHINE),
        entry("java/util/concurrent/ThreadPoolExecutor", STAND_IN + "Pool"),
        entry("java/util/concurrent/ScheduledThreadPoolExecutor", STAND_IN + "Scheduler"),
        entry("com/google/common/base/Stopwatch", STAND_IN + "Watch"),
        entry("io/netty/util/HashedWheelTimer", STAND_IN + "Wheel"),
        entry("io/netty/channel/nio/NioEventLoopGroup", "oracle/net/EventLoop"),
        entry("io/netty/bootstrap/Bootstrap", "oracle/net/Connector"),
        entry("io/netty/bootstrap/AbstractBootstrap", "oracle/net/Connector"));

    /** Calls that go to the static method of that name in Machine, with the receiver first. */
    private static final Set<String> CALLS = Set.of(
        "System.currentTimeMillis", "System.nanoTime", "Runtime.availableProcessors",
        "Collections.shuffle", "CompletableFuture.get", "InetAddress.getLocalHost",
        "Thread.start", "Thread.sleep", "Thread.interrupt", "EventLoopGroup.shutdownGracefully",
        "EventExecutorGroup.shutdownGracefully", "DefaultEventExecutorGroup.shutdownGracefully");

    /** Methods whose whole body becomes such a call. */
    private static final Set<String> BODIES = Set.of(
        "UtilAll.getIP", "UtilAll.getPid", "RemotingUtil.getLocalAddress",
        "NetworkUtil.getLocalAddress", "ServiceThread.start");

    /** Methods that show their arguments to Probes on entry, or their receiver and result on exit. */
    private static final Set<String> ENTRIES = Set.of(
        "DefaultMQProducerImpl.sendKernelImpl", "MQClientAPIImpl.sendMessageAsync",
        "NettyRemotingClient.invokeSync", "NettyRemotingClient.invokeAsync",
        "LatencyFaultToleranceImpl.updateFaultItem", "ProduceAccumulator.send");
    private static final Set<String> EXITS = Set.of(
        "MQFaultStrategy.selectOneMessageQueue", "LatencyFaultToleranceImpl.updateFaultItem",
        "LatencyFaultToleranceImpl.remove");

    /** These read JVM properties once. Without `final`, each script can have its own. */
    private static final Set<String> PROPERTY_HOLDERS = Set.of("NettySystemConfig", "MQClientAPIImpl");

    /** The one class whose threads block while they hold a monitor. Its monitors become Monitor's. */
    private static final String MONITOR_USER = "ProduceAccumulator";
    private static final Map<String, String> MONITOR_CALLS =
        Map.of("wait", "await", "notify", "signal", "notifyAll", "signalAll");

    private final String simpleName;

    private Rewriter(ClassVisitor next, String simpleName) {
        super(ASM9, next);
        this.simpleName = simpleName;
    }

    static byte[] rewrite(byte[] published) {
        ClassReader reader = new ClassReader(published);
        Map<String, String> types = new HashMap<>(TYPES);
        if (reader.getClassName().endsWith("$NettyEventExecutor")) {
            types.put("java/util/concurrent/LinkedBlockingQueue", STAND_IN + "Mailbox");
        }
        if (reader.getClassName().endsWith("/HeartbeatData")) {
            types.put("java/util/HashSet", STAND_IN + "GroupSet");
        }
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        ClassVisitor remapper = new ClassRemapper(writer, new SimpleRemapper(types));
        reader.accept(new Rewriter(remapper, simple(reader.getClassName())), ClassReader.EXPAND_FRAMES);
        return writer.toByteArray();
    }

    private static String simple(String internalName) {
        return internalName.substring(internalName.lastIndexOf('/') + 1);
    }

    @Override
    public void visitInnerClass(String name, String outer, String inner, int access) {
        if (outer == null || !TYPES.containsKey(outer)) {
            super.visitInnerClass(name, outer, inner, access);
        }
    }

    @Override
    public FieldVisitor visitField(int access, String name, String type, String signature, Object value) {
        int opened = PROPERTY_HOLDERS.contains(simpleName) ? access & ~ACC_FINAL : access;
        return super.visitField(opened, name, type, signature, value);
    }

    @Override
    public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
        int kept = simpleName.startsWith(MONITOR_USER) ? access & ~ACC_SYNCHRONIZED : access;
        MethodVisitor next = super.visitMethod(kept, name, type, signature, thrown);
        Body body = new Body(next, access, name, type);
        if (!BODIES.contains(body.fullName)) {
            return body;
        }
        body.visitCode();
        boolean isStatic = (access & ACC_STATIC) != 0;
        if (!isStatic) {
            body.loadThis();
        }
        body.callMachine(isStatic, name, type);
        body.returnValue();
        body.endMethod();
        return null;
    }

    private final class Body extends GeneratorAdapter {
        private final String fullName;
        private final boolean isBridge;
        private final boolean hasMonitors = simpleName.startsWith(MONITOR_USER);
        private final boolean locksThis;

        Body(MethodVisitor next, int access, String name, String type) {
            super(ASM9, next, access, name, type);
            fullName = simpleName + "." + name;
            isBridge = (access & ACC_BRIDGE) != 0;
            locksThis = hasMonitors && (access & ACC_SYNCHRONIZED) != 0;
        }

        private void callMonitor(String name) {
            super.visitMethodInsn(INVOKESTATIC, STAND_IN + "Monitor", name, "(Ljava/lang/Object;)V", false);
        }

        void callMachine(boolean isStatic, String name, String type) {
            String withReceiver = isStatic ? type : "(Ljava/lang/Object;" + type.substring(1);
            super.visitMethodInsn(INVOKESTATIC, MACHINE, name, withReceiver, false);
        }

        @Override
        public void visitCode() {
            super.visitCode();
            if (locksThis) {
                loadThis();
                callMonitor("enter");
            }
            if (ENTRIES.contains(fullName)) {
                loadArgArray();
                super.visitMethodInsn(INVOKESTATIC, PROBES, getName(), "([Ljava/lang/Object;)V", false);
            }
        }

        @Override
        public void visitInsn(int opcode) {
            if (hasMonitors && (opcode == MONITORENTER || opcode == MONITOREXIT)) {
                callMonitor(opcode == MONITORENTER ? "enter" : "exit");
                return;
            }
            if (locksThis && opcode == RETURN) {
                loadThis();
                callMonitor("exit");
            }
            if ((opcode == RETURN || opcode == ARETURN) && EXITS.contains(fullName) && !isBridge) {
                if (opcode == ARETURN) {
                    dup();
                } else {
                    loadArg(0);
                }
                loadThis();
                super.visitMethodInsn(INVOKESTATIC, PROBES, getName(), "(Ljava/lang/Object;Ljava/lang/Object;)V", false);
            }
            super.visitInsn(opcode);
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String type, boolean isInterface) {
            Type result = Type.getReturnType(type);
            if (opcode == INVOKESTATIC && result.getClassName().endsWith("Logger")) {
                for (int i = 0; i < Type.getArgumentCount(type); i++) {
                    pop();
                }
                push(result);
                callMachine(true, "silentLogger", "(Ljava/lang/Class;)Ljava/lang/Object;");
                checkCast(result);
            } else if (hasMonitors && type.equals("()V") && MONITOR_CALLS.containsKey(name)) {
                callMonitor(MONITOR_CALLS.get(name));
            } else if (CALLS.contains(simple(owner) + "." + name)) {
                boolean namesInstance = simpleName.equals("ClientConfig") && name.equals("nanoTime");
                callMachine(opcode == INVOKESTATIC, namesInstance ? "distinctNanoTime" : name, type);
            } else {
                super.visitMethodInsn(opcode, owner, name, type, isInterface);
            }
        }
    }
}
