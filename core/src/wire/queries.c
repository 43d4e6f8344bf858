#include "wire/queries.h"

#include <zlib.h>

#define MAGIC UINT32_C(0xdaa320a7)
#define MAGIC_OF_LONG_TOPIC UINT32_C(0xdaa320ab)

enum { BORN_ON_IPV6 = 16, STORED_ON_IPV6 = 32 };
enum { IPV4_BYTES = 4, IPV6_BYTES = 16, PORT_BYTES = 4, OFFSET_BYTES = 8 };

static void put_sized(rmq_buffer *out, rmq_span bytes, size_t length_bytes) {
    rmq_buffer_put_big_endian(out, bytes.size, length_bytes);
    rmq_buffer_put(out, bytes);
}

void rmq_record_put(rmq_buffer *out, const rmq_record *record) {
    size_t start = out->size;
    bool has_long_topic = record->topic.size > INT8_MAX;
    uLong body_crc = crc32(0, (const Bytef *)record->body.data, (uInt)record->body.size);
    rmq_buffer_put_big_endian(out, 0, 4); /* the size, once it is known */
    rmq_buffer_put_big_endian(out, has_long_topic ? MAGIC_OF_LONG_TOPIC : MAGIC, 4);
    rmq_buffer_put_big_endian(out, body_crc & INT32_MAX, 4);
    rmq_buffer_put_big_endian(out, (uint32_t)record->queue_id, 4);
    rmq_buffer_put_big_endian(out, (uint32_t)record->flag, 4);
    rmq_buffer_put_big_endian(out, (uint64_t)record->queue_offset, 8);
    rmq_buffer_put_big_endian(out, (uint64_t)record->log_offset, 8);
    rmq_buffer_put_big_endian(out, (uint32_t)record->sys_flag, 4);
    rmq_buffer_put_big_endian(out, (uint64_t)record->born_ms, 8);
    rmq_buffer_put(out, record->born_host);
    rmq_buffer_put_big_endian(out, (uint64_t)record->stored_ms, 8);
    rmq_buffer_put(out, record->store_host);
    rmq_buffer_put_big_endian(out, 0, 4); /* reconsume count */
    rmq_buffer_put_big_endian(out, 0, 8); /* offset of a prepared transaction */
    put_sized(out, record->body, 4);
    put_sized(out, record->topic, has_long_topic ? 2 : 1);
    put_sized(out, record->properties, 2);
    rmq_buffer_patch_u32(out, start, (uint32_t)(out->size - start));
}

static int64_t take_long(rmq_cursor *cursor) {
    uint64_t high = rmq_cursor_number(cursor, 4);
    return (int64_t)(high << 32 | rmq_cursor_number(cursor, 4));
}

static rmq_span take_host(rmq_cursor *cursor, bool is_ipv6) {
    return rmq_cursor_take(cursor, (size_t)(is_ipv6 ? IPV6_BYTES : IPV4_BYTES) + PORT_BYTES);
}

bool rmq_record_next(rmq_cursor *records, rmq_record *record) {
    size_t size = rmq_cursor_number(records, 4);
    rmq_cursor fields = {.rest = rmq_cursor_take(records, size > 4 ? size - 4 : 0)};
    uint32_t magic = rmq_cursor_number(&fields, 4);
    rmq_cursor_take(&fields, 4); /* the body's CRC, which Java's client does not check either */
    record->queue_id = (int32_t)rmq_cursor_number(&fields, 4);
    record->flag = (int32_t)rmq_cursor_number(&fields, 4);
    record->queue_offset = take_long(&fields);
    record->log_offset = take_long(&fields);
    record->sys_flag = (int32_t)rmq_cursor_number(&fields, 4);
    record->born_ms = take_long(&fields);
    record->born_host = take_host(&fields, record->sys_flag & BORN_ON_IPV6);
    record->stored_ms = take_long(&fields);
    record->store_host = take_host(&fields, record->sys_flag & STORED_ON_IPV6);
    rmq_cursor_take(&fields, 4 + 8);
    record->body = rmq_cursor_sized(&fields, 4);
    record->topic = rmq_cursor_sized(&fields, magic == MAGIC_OF_LONG_TOPIC ? 2 : 1);
    record->properties = rmq_cursor_sized(&fields, 2);
    return !fields.overran && (magic == MAGIC || magic == MAGIC_OF_LONG_TOPIC);
}

rmq_span rmq_record_property(const rmq_record *record, rmq_span name) {
    rmq_span found = {0};
    for (rmq_span rest = record->properties; rest.data;) {
        rmq_span value = rmq_span_split(&rest, '\2');
        if (rmq_span_equals(rmq_span_split(&value, '\1'), name)) {
            found = value;
        }
    }
    return found;
}

bool rmq_record_has_key(const rmq_record *record, rmq_span key) {
    for (rmq_span keys = rmq_record_property(record, RMQ_SPAN("KEYS")); keys.data;) {
        if (rmq_span_equals(rmq_span_split(&keys, ' '), key)) {
            return true;
        }
    }
    return false;
}

static void put_hex(rmq_buffer *out, uint64_t value, size_t digit_count) {
    char *digits = rmq_buffer_reserve(out, digit_count);
    if (digits) {
        rmq_write_hex(digits, value, digit_count);
        out->size += digit_count;
    }
}

void rmq_offset_id_put(rmq_buffer *out, const rmq_record *record) {
    for (size_t i = 0; i < record->store_host.size; i++) {
        put_hex(out, (uint8_t)record->store_host.data[i], 2);
    }
    put_hex(out, (uint64_t)record->log_offset, (size_t)2 * OFFSET_BYTES);
}

static bool read_hex(rmq_span text, char *bytes) {
    for (size_t i = 0; i < text.size; i++) {
        int letter = text.data[i] | 0x20;
        bool is_digit = text.data[i] >= '0' && text.data[i] <= '9';
        if (!is_digit && (letter < 'a' || letter > 'f')) {
            return false;
        }
        int value = is_digit ? text.data[i] - '0' : letter - 'a' + 10;
        bytes[i / 2] = (char)(i % 2 ? bytes[i / 2] | value : value << 4);
    }
    return true;
}

static void put_address(rmq_buffer *address, rmq_cursor host, uint32_t port) {
    bool is_ipv6 = host.rest.size == IPV6_BYTES;
    while (host.rest.size > 0) {
        if (is_ipv6) {
            put_hex(address, rmq_cursor_number(&host, 2), 4);
        } else {
            rmq_buffer_put_int(address, rmq_cursor_number(&host, 1));
        }
        rmq_buffer_put_char(address, is_ipv6 || host.rest.size == 0 ? ':' : '.');
    }
    rmq_buffer_put_int(address, port);
}

bool rmq_offset_id_read(rmq_span id, rmq_buffer *address, int64_t *log_offset) {
    char bytes[IPV6_BYTES + PORT_BYTES + OFFSET_BYTES];
    bool is_ipv6 = id.size == 2 * sizeof bytes;
    bool is_ipv4 = id.size == (size_t)2 * (IPV4_BYTES + PORT_BYTES + OFFSET_BYTES);
    if (!(is_ipv4 || is_ipv6) || !read_hex(id, bytes)) {
        return false;
    }
    rmq_cursor fields = {.rest = {bytes, id.size / 2}};
    rmq_cursor host = {.rest = rmq_cursor_take(&fields, is_ipv6 ? IPV6_BYTES : IPV4_BYTES)};
    uint32_t port = rmq_cursor_number(&fields, PORT_BYTES);
    if (address) {
        put_address(address, host, port);
    }
    *log_offset = take_long(&fields);
    return port <= UINT16_MAX;
}
