package oracle.load;

import java.io.IOException;
import java.io.InputStream;
import java.util.TimeZone;

/** Starts the oracle under a class loader that rewrites RocketMQ's classes as they load. */
public final class Launcher extends ClassLoader {
    private static final int HASH_IN_UNIQUE_KEYS = 0x0A0B0C0D;

    public static void main(String[] arguments) throws ReflectiveOperationException {
        TimeZone.setDefault(TimeZone.getTimeZone("UTC"));
        Launcher loader = new Launcher();
        Thread.currentThread().setContextClassLoader(loader);
        loader.loadClass("oracle.script.Main")
            .getMethod("main", String[].class)
            .invoke(null, (Object) arguments);
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        boolean isClient = name.startsWith("org.apache.rocketmq.");
        if (!isClient && !name.startsWith("oracle.")) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        if (loaded != null) {
            return loaded;
        }
        try (InputStream file = getResourceAsStream(name.replace('.', '/') + ".class")) {
            if (file == null) {
                throw new ClassNotFoundException(name);
            }
            byte[] bytes = isClient ? Rewriter.rewrite(file.readAllBytes()) : file.readAllBytes();
            return defineClass(name, bytes, 0, bytes.length);
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    @Override
    public int hashCode() {
        return HASH_IN_UNIQUE_KEYS;
    }
}
