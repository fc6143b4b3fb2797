// The text in which `read --capture` saves what an SNMP agent served. docs/snmp.md describes it.
#pragma once

#include <filesystem>

#include "drivers/snmp/object.hpp"
#include "drivers/text/problems.hpp"

namespace cooling::capture {

// `address` may be empty.
std::string object_capture_header(const std::string& map, const std::string& address);
std::string object_line(const snmp::Oid& oid, const snmp::Value& value);

// Of an object that is listed more than once, the last value.
std::optional<snmp::Objects> load_object_capture(const std::filesystem::path& path, text::Problems& problems);

}  // namespace cooling::capture
