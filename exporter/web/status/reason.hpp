// The drivers say in English why a bus or unit is down. This says it in Chinese.
#pragma once

#include <string_view>

namespace cooling::web::status {

std::string_view reason_in_chinese(std::string_view reason);

}  // namespace cooling::web::status
