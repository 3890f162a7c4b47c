// Cuts the text of a formula into numbers, names and symbols.
#pragma once

#include <string>
#include <string_view>

#include "core/error.hpp"

namespace halopde::algebra {

struct Token {
  enum class Kind { number, name, symbol, end };
  Kind kind = Kind::end;
  /// As it was typed, except that a symbol has its plain spelling.
  std::string_view text{};
  std::size_t offset = 0;
  double number = 0;

  bool is(std::string_view symbol) const { return kind == Kind::symbol && text == symbol; }
};

class Tokens {
 public:
  Tokens(std::string_view text, const Origin& origin);

  const Token& next() const { return next_; }
  Token take();
  bool take_if(std::string_view symbol);
  /// Adds the token's column and the text around it to the cause.
  Error error(const Token& at, std::string_view cause, std::string_view remedy) const;

 private:
  Token scan();
  Token scan_number();

  std::string_view text_;
  const Origin& origin_;
  std::size_t offset_ = 0;
  Token next_;
};

}  // namespace halopde::algebra
