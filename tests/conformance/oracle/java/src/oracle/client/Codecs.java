package oracle.client;

import oracle.net.Reflect;
import oracle.time.Fiber;

/** The release's own compressors, by the names of compressType. */
public final class Codecs {
    private static final String PROPERTY = "rocketmq.message.compressType";
    private static final Class<?> FACTORY = Reflect.clientClass("common.compression.CompressorFactory");

    private Codecs() {}

    public static boolean exist() {
        return FACTORY != null;
    }

    /** For the producers that are made from now on. */
    public static void choose(String name) {
        System.setProperty(PROPERTY, name);
    }

    public static byte[] compress(String name, byte[] plain) {
        return (byte[]) Reflect.call(named(name), "compress", plain, 5);
    }

    static byte[] decompress(String name, byte[] packed) {
        return (byte[]) Reflect.call(named(name), "decompress", (Object) packed);
    }

    private static Object named(String name) {
        try {
            Object type = Reflect.clientClass("common.compression.CompressionType").getField(name).get(null);
            return Reflect.method(FACTORY, "getCompressor", 1).invoke(null, type);
        } catch (ReflectiveOperationException e) {
            throw Fiber.fail(e);
        }
    }
}
