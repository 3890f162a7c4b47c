#include "core/error.hpp"

#include <fmt/core.h>

namespace halopde {

std::string Origin::text() const {
  std::string place = file;
  if (line > 0) place += fmt::format(":{}", line);
  if (!place.empty() && !key.empty()) place += ": ";
  return place + key;
}

namespace {

std::string with_remedy(std::string_view cause, std::string_view remedy) {
  return remedy.empty() ? std::string(cause) : fmt::format("{}\n  remedy: {}", cause, remedy);
}

}  // namespace

Error input_error(const Origin& origin, std::string_view cause, std::string_view remedy) {
  const std::string place = origin.text();
  return {ExitCode::bad_input, (place.empty() ? "" : place + ": ") + with_remedy(cause, remedy)};
}

Error numerical_error(std::string_view cause, std::string_view remedy) {
  return {ExitCode::numerics_failed, with_remedy(cause, remedy)};
}

Error write_error(std::string_view path, std::string_view cause) {
  return {ExitCode::write_failed, with_remedy(fmt::format("cannot write {}: {}", path, cause),
                                              "check the path, its permissions and the free space")};
}

}  // namespace halopde
