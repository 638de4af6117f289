#include "wsnsim/topologies/reading/times.hpp"

#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {
namespace {

// Reads a date from left to right. Once a part is wrong, it stays wrong.
class DateScanner {
 public:
  explicit DateScanner(std::string_view text) : rest_(text) {}

  bool accept(std::string_view letters) {
    if (rest_.empty() || letters.find(rest_.front()) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  int number(int most_digits, int largest) {
    int value = 0;
    int digits = 0;
    for (; digits < most_digits && at_digit(); ++digits) value = 10 * value + take_digit();
    valid_ = valid_ && digits > 0 && value <= largest;
    return value;
  }

  int number_after(std::string_view separators, int largest) {
    valid_ = accept(separators) && valid_;
    return number(2, largest);
  }

  std::chrono::microseconds fraction() {
    int value = 0;
    for (int scale = 100'000; at_digit(); scale /= 10) value += scale * take_digit();
    return std::chrono::microseconds(value);
  }

  bool succeeded() const { return valid_ && rest_.empty(); }

 private:
  bool at_digit() const { return !rest_.empty() && is_digit(rest_.front()); }
  int take_digit() {
    const int digit = rest_.front() - '0';
    rest_.remove_prefix(1);
    return digit;
  }

  std::string_view rest_;
  bool valid_ = true;
};

bool is_date_alone(std::string_view cell) { return starts_like_date(cell) && cell.size() <= 10; }

// Spreadsheets keep a date as days since 1900. These are the years 1982 to 2064.
bool may_count_days(std::string_view cell) {
  const double number = parse_number(cell).value_or(0);
  return number >= 30'000 && number < 60'000;
}

}  // namespace

std::chrono::microseconds parse_date(std::string_view text, Place place) {
  namespace time = std::chrono;
  DateScanner scan(text);
  const int year = scan.number(4, 9999);
  const int month = scan.number_after("-/", 12);
  const auto date = time::year(year) / month / scan.number_after("-/", 31);
  time::microseconds clock = time::hours(scan.number_after("Tt _", 23));
  clock += time::minutes(scan.number_after(":.", 59));
  if (scan.accept(":.")) clock += time::seconds(scan.number(2, 60));
  if (scan.accept(".,")) clock += scan.fraction();
  if (const bool east = scan.accept("+"); east || scan.accept("-")) {
    time::minutes offset = time::hours(scan.number(2, 23));
    scan.accept(":");
    offset += time::minutes(scan.number(2, 59));
    clock += east ? -offset : offset;
  } else {
    scan.accept("Zz");
  }
  if (!scan.succeeded() || year < 1000 || !date.ok()) {
    fail(place, "{} is not a date and time like 2018-01-31 16:30:00", excerpt(text));
  }
  return time::sys_days(date).time_since_epoch() + clock;
}

std::optional<int> TimeColumn::find(const Table& table) {
  Rows first(table, ShortRows::admit);
  first.next();
  for (int column = 0; column < table.columns; ++column) {
    if (starts_like_date(first.cell(column))) return column;
  }
  for (int column = 0; column < std::ssize(table.header); ++column) {
    if (names_time(table.header[column])) return column;
  }
  return std::nullopt;
}

TimeColumn::TimeColumn(const Table& table, int column) : column_(column) {
  Rows first(table, ShortRows::admit);
  first.next();
  has_dates_ = !parse_number(first.cell(column));
  is_split_ = is_date_alone(first.cell(column)) &&
              first.cell(column + 1).find(':') != std::string_view::npos;
  const std::string name = column < std::ssize(table.header) ? table.header[column] : "";
  if (has_word(name, "ns nanoseconds")) unit_s_ = 1e-9;
  if (has_word(name, "us µs μs micros microseconds")) unit_s_ = 1e-6;
  if (has_word(name, "ms millis milliseconds")) unit_s_ = 1e-3;
  if (has_word(name, "min minute minutes")) unit_s_ = 60;
  if (has_word(name, "h hour hours")) unit_s_ = 3600;
  if (has_word(name, "day days")) unit_s_ = 86'400;
  if (unit_s_ == 1 && !has_word(name, "s sec second seconds") &&
      may_count_days(first.cell(column))) {
    warn(first.place(),
         "took {} as seconds; if it is a spreadsheet's date, name its column \"day\"",
         excerpt(first.cell(column)));
  }
}

bool TimeColumn::is_missing_in(const Rows& rows) const {
  return is_missing(rows.cell(column_)) || (is_split_ && is_missing(rows.cell(column_ + 1)));
}

double TimeColumn::seconds(Rows& rows) {
  if (!has_dates_) {
    const double number = rows.number(column_);
    if (!first_number_) first_number_ = number;
    return (number - *first_number_) * unit_s_;
  }
  std::string text(rows.present(column_));
  if (is_date_alone(text)) text.append(" ").append(is_split_ ? rows.present(column_ + 1) : "0:00");
  const std::chrono::microseconds date = parse_date(text, rows.place());
  if (!first_date_) first_date_ = date;
  return std::chrono::duration<double>(date - *first_date_).count();
}

}  // namespace wsnsim::files
