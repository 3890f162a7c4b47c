// The spaces and minus signs that web pages, word processors and spreadsheets put in place of ASCII's.
#pragma once

#include <string_view>

namespace halopde {

struct Spelling {
  std::string_view typed;
  std::string_view plain;
};

inline constexpr Spelling typeset_characters[] = {
    {"\u00a0", " "}, {"\u2002", " "}, {"\u2003", " "}, {"\u2007", " "}, {"\u2009", " "}, {"\u200b", " "},
    {"\u202f", " "}, {"\u3000", " "}, {"\ufeff", " "}, {"\u2212", "-"}, {"\u2013", "-"},
};

/// The typeset character or the single byte with which `text` begins.
inline Spelling first_character(std::string_view text) {
  if (!text.empty() && static_cast<unsigned char>(text.front()) >= 0x80) {
    for (const Spelling& spelling : typeset_characters) {
      if (text.starts_with(spelling.typed)) return spelling;
    }
  }
  return {text.substr(0, 1), text.substr(0, 1)};
}

}  // namespace halopde
