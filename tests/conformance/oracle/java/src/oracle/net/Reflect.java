package oracle.net;

import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.Map;
import oracle.time.Fiber;

/** Binding by name, so that one build of the oracle fits every release of RocketMQ and Netty. */
public final class Reflect {
    private static final Map<Class<?>, Map<String, Method>> METHODS = new HashMap<>();

    private static final Map<Class<?>, Map<String, Field>> FIELDS = new HashMap<>();

    private Reflect() {}

    /** Null when there is none. */
    public static Method method(Class<?> type, String name, int arity) {
        return METHODS.computeIfAbsent(type, Reflect::methodsOf).get(name + arity);
    }

    private static Map<String, Method> methodsOf(Class<?> type) {
        Map<String, Method> methods = new HashMap<>();
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            for (Method method : owner.getDeclaredMethods()) {
                if (!method.isBridge() && method.trySetAccessible()) {
                    methods.putIfAbsent(method.getName() + method.getParameterCount(), method);
                }
            }
        }
        return methods;
    }

    public static Object call(Object target, String name, Object... arguments) {
        Method method = method(target.getClass(), name, arguments.length);
        try {
            if (method == null) {
                throw new NoSuchMethodException(target.getClass() + " has no " + name);
            }
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw Fiber.isUnwinding() ? new Error(e) : Fiber.fail(e.getCause());
        } catch (ReflectiveOperationException e) {
            throw Fiber.fail(e);
        }
    }

    /** An interface whose calls go to the methods of `target` that have their name and arity. */
    public static <T> T implement(Class<T> type, Object target) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type},
            (self, method, arguments) -> method.getName().equals("equals")
                ? self == arguments[0]
                : call(target, method.getName(), arguments == null ? new Object[0] : arguments)));
    }

    /** Null when there is none. */
    public static Field field(Class<?> type, String name) {
        return FIELDS.computeIfAbsent(type, Reflect::fieldsOf).get(name);
    }

    private static Map<String, Field> fieldsOf(Class<?> type) {
        Map<String, Field> fields = new HashMap<>();
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            for (Field field : owner.getDeclaredFields()) {
                if (field.trySetAccessible()) {
                    fields.putIfAbsent(field.getName(), field);
                }
            }
        }
        return fields;
    }

    public static void set(Object owner, String name, Object value) {
        try {
            field(owner.getClass(), name).set(owner, value);
        } catch (IllegalAccessException e) {
            throw Fiber.fail(e);
        }
    }

    /** Null when this release lacks that class of RocketMQ's. */
    public static Class<?> clientClass(String name) {
        try {
            return Class.forName("org.apache.rocketmq." + name);
        } catch (ClassNotFoundException e) {
            return null;
        }
    }

    /** `owner` is a class for a static field. */
    public static Object get(Object owner, String name) {
        try {
            return field(owner instanceof Class ? (Class<?>) owner : owner.getClass(), name).get(owner);
        } catch (IllegalAccessException e) {
            throw Fiber.fail(e);
        }
    }
}
