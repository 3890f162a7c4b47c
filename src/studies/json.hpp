// The JSON in which studies answer.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "grid/grid.hpp"

namespace halopde::studies {

/// It writes NaN and infinity as null.
using Json = nlohmann::ordered_json;

inline std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

inline Json cells_json(const Grid& grid) {
  Json cells = Json::array();
  for (int axis = 0; axis < grid.dimension; ++axis) cells.push_back(grid.axes[axis].cells);
  return cells;
}

}  // namespace halopde::studies
