#include "exporter/generate/zabbix/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/uuid/name_generator_sha1.hpp>

namespace cooling::generate::zabbix {

std::string unit_template_name(std::string_view map_name) {
  return map_name.empty() ? "Cooling unit" : fmt::format("Cooling unit {}", map_name);
}

std::string uuid(std::string_view identity) {
  const boost::uuids::name_generator_sha1 named(boost::uuids::ns::url());
  const auto id = named(fmt::format("cooling_exporter/{}", identity));
  auto digits = fmt::format("{:02x}", fmt::join(id.begin(), id.end(), ""));
  digits[12] = '4';
  return digits;
}

std::string shortened(std::string_view name, std::size_t longest) {
  if (name.size() <= longest) return std::string(name);
  return fmt::format("{}.{}", name.substr(0, longest - 13), uuid(name).substr(0, 12));
}

}  // namespace cooling::generate::zabbix
