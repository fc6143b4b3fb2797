#include "exporter/config/load_writes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "drivers/map/codec.hpp"
#include "drivers/text/text_file.hpp"
#include "exporter/config/load_config.hpp"
#include "exporter/config/load_groups.hpp"
#include "exporter/config/twins.hpp"

namespace cooling::config {
namespace {

namespace fs = std::filesystem;
using text::Fields;
using text::Value;

constexpr std::size_t shortest_secret = 16;
constexpr std::size_t most_tokens = 1000;
constexpr std::size_t most_members = 256;

std::string why_protected(const std::string& name) {
  return fmt::format("{} protects the unit or the line, and is never writable; change it on the panel", name);
}

// A configuration that was right for an earlier version of the map keeps loading, without that permission.
void warn_not_writable(const Value& item, const std::string& cause) {
  item.problems().warning(item.node().place(), cause + " (writes to it are refused; take it out of the list)");
}

// Gives the point's index, or else why it cannot be written.
std::variant<std::size_t, std::string> find_writable(const map::Map& map, const std::string& name) {
  const auto index = map.index_of(text::lower_case(name));
  if (!index) {
    std::vector<std::string> names;
    for (const auto& point : map.points) {
      if (point.write && !point.write->is_protected) names.push_back(point.name);
    }
    return fmt::format("{} has no point \"{}\"{}", map.name, name, text::suggestion(name, names));
  }
  const auto& rule = map.points[*index].write;
  if (!rule) return fmt::format("{} is read-only in {}", name, map.name);
  if (rule->is_protected && !rule->was_writable) return why_protected(name);
  return *index;
}

std::map<std::size_t, std::optional<map::Range>> load_limits(const Value& table, const map::Map& map) {
  std::map<std::size_t, std::optional<map::Range>> limits;
  for (const auto& entry : table.entries()) {
    const auto found = find_writable(map, entry.node().key);
    if (const auto* cause = std::get_if<std::string>(&found)) {
      entry.reject_key(*cause);
      continue;
    }
    const auto& point = map.points[std::get<std::size_t>(found)];
    const auto range = entry.range();
    const auto& vendor = point.write->range;
    if (!point.is_number()) entry.reject_key(fmt::format("{} is not a number, so it takes no limits", point.name));
    if (range && vendor && !point.write->range_is_guard && !(vendor->holds(range->min) && vendor->holds(range->max))) {
      entry.reject(fmt::format("these limits are wider than the vendor's range for {}, {} to {}", point.name,
                               map::number_text(vendor->min), map::number_text(vendor->max)));
    }
    if (!limits.emplace(std::get<std::size_t>(found), range).second)
      entry.reject_key(fmt::format("{} has limits twice", point.name));
  }
  return limits;
}

// No message quotes the file's content.
std::optional<std::string> load_secret(const Value& value, const fs::path& folder) {
  const auto name = value.text();
  if (!name) return std::nullopt;
  const auto path = (folder / *name).string();
  std::error_code error;
  const auto status = fs::status(path, error);
  if (error) return value.reject(fmt::format("cannot read the token file {}: {}", path, error.message()));
  if ((status.permissions() & (fs::perms::others_read | fs::perms::others_write)) != fs::perms::none) {
    return value.reject(
        fmt::format("the token file {0} is world-readable or world-writable; run: chmod o-rw {0}", path));
  }
  text::Problems unquoted;
  auto secret = read_text_file(path, unquoted);
  if (!secret)
    return value.reject(fmt::format("cannot read the token file {} as text; check its owner and permissions", path));
  secret->erase(secret->find_last_not_of('\n') + 1);
  if (secret->size() < shortest_secret || secret->size() > Writes::longest_secret) {
    return value.reject(
        fmt::format("the token in {} must have from {} to {} characters; make one with: openssl rand -hex 24", path,
                    shortest_secret, Writes::longest_secret));
  }
  if (!std::ranges::all_of(*secret, [](unsigned char c) { return c > ' ' && c < 0x7F; })) {
    return value.reject(fmt::format("the token in {} must be one line of ASCII without spaces", path));
  }
  return secret;
}

void load_token(const Value& table, const fs::path& folder, const Config& config, std::vector<Token>& tokens) {
  Fields fields(table, "[[writes.token]]");
  Token token{fields.require("name").text(longest_name).value_or(""),
              load_secret(fields.require("file"), folder).value_or("")};
  if (fields["devices"]) token.devices.emplace();
  for (const auto& item : fields["devices"].items()) {
    const auto name = item.text();
    if (const auto device = name ? find_device(item, *name, config) : std::nullopt) token.devices->push_back(*device);
  }
  if (fields["may"]) token.may_write = false;
  for (const auto& item : fields["may"].items()) {
    if (const auto right = item.keyword<std::size_t>(std::array{"write", "suppress"}))
      (*right == 0 ? token.may_write : token.may_suppress) = true;
  }
  for (const auto& other : tokens) {
    if (other.name == token.name) fields["name"].reject(fmt::format("the token name \"{}\" is used twice", token.name));
    if (other.secret == token.secret && !token.secret.empty())
      fields["file"].reject(fmt::format("this file holds the same token as \"{}\"", other.name));
  }
  tokens.push_back(std::move(token));
}

std::optional<Member> load_member(const Value& item, const Config& config) {
  const auto name = item.text();
  if (!name) return std::nullopt;
  const auto slash = config.find(*name) != nullptr ? std::string::npos : name->rfind('/');
  const auto device = find_device(item, name->substr(0, slash), config);
  if (!device || !config.devices[*device].map) return std::nullopt;
  const auto& map = *config.devices[*device].map;
  const auto power = map.index_of(slash == std::string::npos ? "power" : text::lower_case(name->substr(slash + 1)));
  if (!power || !map.points[*power].is_power()) {
    std::vector<std::string> choices;
    for (const auto& point : map.points) {
      if (point.is_power()) choices.push_back(fmt::format("\"{}/{}\"", config.devices[*device].name, point.name));
    }
    return item.reject(choices.empty()
                           ? fmt::format("{} has no power command", map.name)
                           : fmt::format("name a power command of this device: {}", fmt::join(choices, " or ")));
  }
  const auto running = map.running_point(map.points[*power]);
  if (!running)
    return item.reject(fmt::format("{} has no running status for {}, so an interlock cannot judge it", map.name,
                                   map.points[*power].name));
  return Member{*device, *power, *running, *name};
}

void warn_of_twins(const Value& devices, const Config& config, const Interlock& interlock) {
  for (const auto& member : interlock.members) {
    if (member.twins.empty()) continue;
    devices.problems().warning(
        devices.node().place(),
        fmt::format(R"("{}" may be the same unit as "{}", so it holds up no interlock; configure each unit once, by )"
                    "its own address and by a host name that resolves",
                    member.name, config.devices[member.twins.front()].name));
  }
}

Interlock load_interlock(const Value& table, const Config& config, std::vector<Value>& names) {
  Fields fields(table, "[[writes.interlock]]");
  names.push_back(fields["name"]);
  Interlock interlock;
  auto items = fields.require("devices").items();
  if (items.empty() || items.size() > most_members) {
    fields["devices"].reject(fmt::format("an interlock has from 1 to {} devices", most_members));
    items.clear();
  }
  std::set<std::pair<std::size_t, std::size_t>> seen;
  for (const auto& item : items) {
    auto member = load_member(item, config);
    if (member && !seen.emplace(member->device, member->power).second)
      item.reject(fmt::format("\"{}\" is in this interlock twice", member->name));
    if (member) interlock.members.push_back(std::move(*member));
  }
  const auto size = static_cast<std::int64_t>(items.empty() ? most_members : items.size());
  interlock.min_running = static_cast<std::size_t>(fields.require("min_running").integer(1, size).value_or(1));
  if (table.problems().error_count() == 0) find_twins(config, interlock);
  warn_of_twins(fields["devices"], config, interlock);
  return interlock;
}

void refuse_schedules(Device& device, const Value& writable) {
  for (const auto& item : writable.items()) {
    const auto* point = device.map->find(text::lower_case(item.node().text));
    if (point == nullptr || !point->write || !point->write->stops_unit) continue;
    const auto cause = fmt::format("{} can stop \"{}\" behind its interlock's back, so it cannot be writable",
                                   point->name, device.name);
    if (!point->write->was_writable) {
      item.reject(cause);
    } else if (device.writable.erase(*device.map->index_of(point->name)) > 0) {
      warn_not_writable(item, cause);
    }
  }
}

}  // namespace

void load_writable(const Value& writable, const Value& limits, Device& device) {
  if (!device.map) return;
  const auto ranges = load_limits(limits, *device.map);
  for (const auto& item : writable.items()) {
    const auto name = item.text();
    if (!name) continue;
    const auto found = find_writable(*device.map, *name);
    if (const auto* cause = std::get_if<std::string>(&found)) {
      item.reject(*cause);
      continue;
    }
    const auto index = std::get<std::size_t>(found);
    const auto& point = device.map->points[index];
    if (point.write->is_protected) {
      warn_not_writable(item, why_protected(point.name));
      continue;
    }
    if (point.is_number() && !point.write->range && !ranges.contains(index)) {
      item.reject(fmt::format("the manual gives no range for {0}; add limits = {{ {0} = [MIN, MAX] }}", point.name));
    }
    device.writable[index] = ranges.contains(index) ? ranges.at(index) : point.write->range;
  }
}

std::vector<Value> load_writes(const Value& table, const fs::path& folder, const std::vector<Value>& writable_lists,
                               Config& config) {
  if (!table) {
    const auto list = std::ranges::find_if(writable_lists, [](const Value& value) { return !value.items().empty(); });
    if (list != writable_lists.end())
      list->problems().warning(list->node().place(), "nothing can be written without a [writes] table");
    return {};
  }
  Fields fields(table, "[writes]");
  Writes writes;
  writes.audit_log = folder / fields.require("audit_log").text().value_or("");
  writes.allow_plaintext = fields["allow_plaintext"].boolean().value_or(false);
  writes.max_per_hour = static_cast<std::size_t>(fields["max_per_hour"].integer(1, 100000).value_or(12));
  const auto tokens = fields["token"].items();
  if (tokens.empty() || tokens.size() > most_tokens) {
    table.reject(fmt::format("[writes] needs from 1 to {} [[writes.token]]", most_tokens));
  } else {
    for (const auto& token : tokens) load_token(token, folder, config, writes.tokens);
  }
  std::set<std::size_t> interlocked;
  std::vector<Value> interlock_names;
  for (const auto& interlock : fields["interlock"].items()) {
    writes.interlocks.push_back(load_interlock(interlock, config, interlock_names));
    for (const auto& member : writes.interlocks.back().members) interlocked.insert(member.device);
  }
  for (const auto device : interlocked) refuse_schedules(config.devices[device], writable_lists[device]);
  std::error_code missing;
  if (fields["audit_log"] && !fs::is_directory(writes.audit_log.parent_path() / ".", missing)) {
    table.problems().warning(fields["audit_log"].node().place(),
                             "the audit log's folder does not exist; every write will be refused until it does");
  }
  config.writes = std::move(writes);
  return interlock_names;
}

}  // namespace cooling::config
