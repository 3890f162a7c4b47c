// Keeps users' text as text in XML and HTML.
#pragma once

#include <string>
#include <string_view>

namespace halopde {

/// Safe between tags and within a quoted attribute.
inline std::string escaped_markup(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    switch (letter) {
      case '&': result += "&amp;"; break;
      case '<': result += "&lt;"; break;
      case '>': result += "&gt;"; break;
      case '"': result += "&quot;"; break;
      default: result += letter;
    }
  }
  return result;
}

}  // namespace halopde
