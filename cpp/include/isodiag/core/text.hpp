// Messages with numbers in them, written as Python writes those and whatever the locale.
#pragma once

#include <array>
#include <charconv>
#include <string>
#include <vector>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

inline void append(std::string& message, const char* words) { message += words; }
inline void append(std::string& message, const std::string& words) { message += words; }
inline void append(std::string& message, Index count) { message += std::to_string(count); }
inline void append(std::string& message, const std::vector<Index>& tuple) {
  message += '(';
  for (Index i = 0; i < std::ssize(tuple); ++i) {
    if (i > 0) message += ", ";
    append(message, tuple[i]);
  }
  message += tuple.size() == 1 ? ",)" : ")";
}

template <class... Pieces>
std::string text(const Pieces&... pieces) {
  std::string message;
  (append(message, pieces), ...);
  return message;
}

inline std::string written(double x, int precision,
                           std::chars_format format = std::chars_format::general) {
  std::array<char, 330> digits{};
  return {digits.data(),
          std::to_chars(digits.data(), digits.data() + digits.size(), x, format, precision).ptr};
}
inline std::string whole_number(double x) { return written(x, 0, std::chars_format::fixed); }
inline std::string with_exponent(double x) { return written(x, 1, std::chars_format::scientific); }
inline std::string percentage(double share) { return whole_number(100 * share) + "%"; }

}  // namespace isodiag::detail
