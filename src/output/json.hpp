// The JSON that halopde writes: members keep their order, and NaN and infinity become null.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

namespace halopde {

using Json = nlohmann::ordered_json;

/// Ends with a newline. Bytes that are not UTF-8, as a file's name may have, are replaced.
inline std::string json_text(const Json& json, int indent = 2) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace halopde
