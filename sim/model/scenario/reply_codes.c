#include "model/scenario/reply_codes.h"

#include "wire/codes.h"

const reply_code REPLY_CODES[] = {{RMQ_REPLY_SUCCESS, "SUCCESS"},
                                  {RMQ_REPLY_SYSTEM_ERROR, "SYSTEM_ERROR"},
                                  {RMQ_REPLY_SYSTEM_BUSY, "SYSTEM_BUSY"},
                                  {RMQ_REPLY_NOT_SUPPORTED, "REQUEST_CODE_NOT_SUPPORTED"},
                                  {RMQ_REPLY_FLUSH_DISK_TIMEOUT, "FLUSH_DISK_TIMEOUT"},
                                  {RMQ_REPLY_SLAVE_NOT_AVAILABLE, "SLAVE_NOT_AVAILABLE"},
                                  {RMQ_REPLY_FLUSH_SLAVE_TIMEOUT, "FLUSH_SLAVE_TIMEOUT"},
                                  {RMQ_REPLY_MESSAGE_ILLEGAL, "MESSAGE_ILLEGAL"},
                                  {RMQ_REPLY_SERVICE_NOT_AVAILABLE, "SERVICE_NOT_AVAILABLE"},
                                  {15, "VERSION_NOT_SUPPORTED"},
                                  {RMQ_REPLY_NO_PERMISSION, "NO_PERMISSION"},
                                  {RMQ_REPLY_TOPIC_NOT_EXIST, "TOPIC_NOT_EXIST"},
                                  {RMQ_REPLY_INVALID_PARAMETER, "INVALID_PARAMETER"},
                                  {RMQ_REPLY_NO_BUYER_ID, "NO_BUYER_ID"},
                                  {RMQ_REPLY_NOT_IN_CURRENT_UNIT, "NOT_IN_CURRENT_UNIT"},
                                  {215, "FLOW_CONTROL"},
                                  {RMQ_REPLY_GO_AWAY, "GO_AWAY"},
                                  {0}};

const char *reply_code_name(int32_t code) {
    const reply_code *known = REPLY_CODES;
    while (known->name && known->code != code) {
        known++;
    }
    return known->name;
}
