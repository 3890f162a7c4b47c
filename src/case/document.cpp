#include "case/document.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cctype>
#include <optional>

namespace halopde {
namespace {

constexpr int deepest_table = 32;
constexpr std::string_view command_line = "--set";

// Builds entries from toml++'s nodes, with members in the order in which they were written.
Entry entry_of(const toml::node& node, const std::string& name, Origin origin, int depth) {
  if (origin.file != command_line && depth > 0) origin.line = static_cast<int>(node.source().begin.line);
  if (depth > deepest_table) {
    throw input_error(origin, fmt::format("is nested over {} deep", deepest_table),
                      "check its dots and brackets");
  }
  const auto below = [&](const std::string& suffix) { return Origin{origin.file, 0, origin.key + suffix}; };
  if (const toml::table* table = node.as_table()) {
    std::vector<std::pair<std::string, const toml::node*>> written;
    for (const auto& member : *table) written.emplace_back(member.first.str(), &member.second);
    std::stable_sort(written.begin(), written.end(), [](const auto& a, const auto& b) {
      return a.second->source().begin < b.second->source().begin;
    });
    Entry::Table members;
    for (const auto& [key, value] : written) {
      members.members.push_back(
          entry_of(*value, key, below(origin.key.empty() ? key : "." + key), depth + 1));
    }
    return {name, origin, std::move(members)};
  }
  if (const toml::array* array = node.as_array()) {
    Entry::Array items;
    for (const toml::node& item : *array) {
      items.push_back(entry_of(item, name, below(fmt::format("[{}]", items.size())), depth + 1));
    }
    return {name, origin, std::move(items)};
  }
  if (const auto* value = node.as_boolean()) return {name, origin, value->get()};
  if (const auto* value = node.as_integer()) return {name, origin, value->get()};
  if (const auto* value = node.as_floating_point()) return {name, origin, value->get()};
  if (const auto* value = node.as_string()) return {name, origin, value->get()};
  throw input_error(origin, "is a date or a time of day, which no key takes", "give a number, or use quotes");
}

// toml++ recurses once for each part of a dotted key, without a limit of its own.
void refuse_endless_keys(std::string_view text, const std::string& file) {
  constexpr int most_dots = 1000;
  int line = 1;
  int dots = 0;
  for (const char letter : text) {
    if (letter == '\n') ++line;
    if (std::string_view("\n=,+*/(").find(letter) != std::string_view::npos) dots = 0;
    if (letter == '.' && ++dots > most_dots) {
      throw input_error({file, line}, fmt::format("a key has over {} parts", most_dots), "check its dots");
    }
  }
}

std::optional<toml::table> try_parse(const std::string& text) {
  refuse_endless_keys(text, std::string(command_line));
  try {
    return toml::parse(text);
  } catch (const toml::parse_error&) {
    return std::nullopt;
  }
}

Names parts_of_key(const std::string& key, std::string_view setting) {
  const std::optional<toml::table> parsed = try_parse(key + " = 0");
  Names parts;
  for (const toml::table* table = parsed ? &*parsed : nullptr; table != nullptr && table->size() == 1;) {
    parts.emplace_back(table->cbegin()->first.str());
    table = table->cbegin()->second.as_table();
  }
  if (parts.empty() || parts.size() > deepest_table || key.size() == setting.size()) {
    throw input_error({std::string(command_line)}, fmt::format("\"{}\" is not KEY=VALUE", setting),
                      "write a dotted key and a value, as in --set 'grid.cells=[64,64]'");
  }
  return parts;
}

std::string in_quotes(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    if (code < ' ' || code == 0x7f) {
      result += fmt::format("\\u{:04X}", code);
      continue;
    }
    if (letter == '"' || letter == '\\') result += '\\';
    result += letter;
  }
  return result + '"';
}

std::string key_text(const std::string& name) {
  const auto is_bare = [](unsigned char c) {
    return c < 0x80 && (std::isalnum(c) != 0 || c == '_' || c == '-');
  };
  return !name.empty() && std::all_of(name.begin(), name.end(), is_bare) ? name : in_quotes(name);
}

std::string value_text(const Entry& entry) {
  if (entry.is_text()) return in_quotes(entry.text());
  if (const bool* value = std::get_if<bool>(&entry.content())) return *value ? "true" : "false";
  if (const auto* value = std::get_if<std::int64_t>(&entry.content())) return std::to_string(*value);
  if (const double* value = std::get_if<double>(&entry.content())) {
    const std::string digits = fmt::format("{}", *value);
    return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
  }
  if (!entry) return "";
  std::string inside;
  for (const Entry& part : entry.is_array() ? entry.items() : entry.members()) {
    if (!inside.empty()) inside += ", ";
    if (entry.is_table()) inside += key_text(part.name()) + " = ";
    inside += value_text(part);
  }
  return entry.is_array() ? "[" + inside + "]" : "{ " + inside + " }";
}

std::string line_text(const Entry& entry) {
  return key_text(entry.name()) + " = " + value_text(entry) + "\n";
}

}  // namespace

Entry parse_document(std::string_view text, const std::string& file) {
  refuse_endless_keys(text, file);
  try {
    return entry_of(toml::parse(text), "", {file}, 0);
  } catch (const toml::parse_error& error) {
    throw input_error(
        {file, static_cast<int>(error.source().begin.line)},
        fmt::format("is not valid TOML at column {}: {}", error.source().begin.column, error.description()),
        "formulas and words need straight quotes (\"2*x\"), numbers a decimal point (0.5), "
        "and each key may stand once");
  }
}

void apply_setting(Entry& document, std::string_view setting) {
  const std::string key(setting.substr(0, setting.find('=')));
  Entry* entry = &document;
  Origin origin{std::string(command_line)};
  for (const std::string& part : parts_of_key(key, setting)) {
    if (!entry->is_table()) entry->content() = Entry::Table{};
    origin.key += (origin.key.empty() ? "" : ".") + part;
    std::vector<Entry>& members = std::get<Entry::Table>(entry->content()).members;
    const auto found =
        std::find_if(members.begin(), members.end(), [&](const Entry& e) { return e.name() == part; });
    entry = found != members.end() ? &*found : &members.emplace_back(part, origin);
  }
  const std::string value(setting.substr(key.size() + 1));
  const std::optional<toml::table> parsed = try_parse("value = " + value);
  const toml::node* node = parsed && parsed->size() == 1 ? parsed->get("value") : nullptr;
  const bool is_toml = node != nullptr && !node->is_date() && !node->is_time() && !node->is_date_time();
  *entry = is_toml ? entry_of(*node, entry->name(), origin, 0) : Entry(entry->name(), origin, value);
}

std::string to_toml(const Entry& entry) {
  if (!entry.is_table()) return value_text(entry);
  std::string top;
  std::string sections;
  for (const Entry& member : entry.members()) {
    if (!member.is_table()) {
      top += line_text(member);
      continue;
    }
    sections += "\n[" + key_text(member.name()) + "]\n";
    for (const Entry& inner : member.members()) sections += line_text(inner);
  }
  return top + sections;
}

}  // namespace halopde
