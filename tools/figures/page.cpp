#include "wsnsim/tools/figures/page.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <sstream>
#include <utility>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/tools/results/escape.hpp"

namespace wsnsim::figures {
namespace {

constexpr double kEdge = 14;
constexpr double kLine = 17;
constexpr double kSmallLine = 14.5;
constexpr double kHeadingSize = 16;  // 15 in bold
constexpr double kColorBarRoom = 72;

using Lines = std::vector<std::string>;

Lines lines_within(const std::string& text, double width, double font_size = kFontSize) {
  const std::string line = one_line(text);
  const auto fits = [&](const std::string& part) { return text_width(part, font_size) <= width; };
  for (auto letters = static_cast<int>(width / (0.4 * font_size));; --letters) {
    Lines lines;
    std::istringstream parts(wrapped(line, std::max(letters, 2)));
    for (std::string part; std::getline(parts, part);) lines.push_back(part);
    if (letters <= 2 || std::ranges::all_of(lines, fits)) return lines;
  }
}

double widest_tick(const Scale& scale) {
  double widest = 0;
  for (Tick tick : scale.ticks) {
    std::erase_if(tick.text, [](char c) { return c == '^' || c == '{' || c == '}'; });
    widest = std::max(widest, text_width(tick.text));
  }
  return widest;
}

class Typesetter {
 public:
  explicit Typesetter(const Figure& figure) : figure_(figure) {
    for (const Panel& panel : figure.panels) measure(panel);
    const double between = right_ + (figure.shared_axes ? 14 : left_ + 12);
    pitch_ = figure.panel_width + between;
    page_.width = std::ceil(2 * kEdge + left_ + figure.columns * pitch_ - between + right_);
  }

  Page set() {
    if (!figure_.title.empty()) {
      paragraph(lines_within(figure_.title, inner_width(), kHeadingSize), Text::heading, 20);
      y_ += 6;
    }
    legend();
    for (std::size_t first = 0; first < figure_.panels.size(); first += figure_.columns) row(first);
    for (const std::string& note : figure_.notes) {
      paragraph(lines_within(note, inner_width(), kSmallFontSize), Text::small, kSmallLine);
    }
    page_.height = std::ceil(y_ + kEdge - 4);
    return page_;
  }

 private:
  double inner_width() const { return page_.width - 2 * kEdge; }
  Lines y_label(const Panel& panel) const {
    return lines_within(panel.y.label, figure_.panel_height + 30);
  }
  static Lines row_name(const Tick& name) {
    Lines lines = lines_within(name.text, 230);
    if (lines.size() > 2) lines[1] += "…";
    lines.resize(std::min<std::size_t>(lines.size(), 2));
    return lines;
  }

  static double tick_room(const Panel& panel) {
    double ticks = widest_tick(panel.y) + 13;
    for (const Tick& name : panel.y.names) {
      for (const auto& line : row_name(name)) ticks = std::max(ticks, text_width(line) + 10);
    }
    return ticks;
  }

  void measure(const Panel& panel) {
    left_ = std::max(left_, tick_room(panel) + kLine * y_label(panel).size() + 4);
    if (!panel.above.empty()) {
      left_ = std::max(left_, text_width(figure_.above_label, kSmallFontSize) + 10);
    }
    for (const Remark& remark : panel.right) {
      right_ = std::max(right_, text_width(remark.text, kSmallFontSize) + 24);
    }
    if (panel.color) right_ = std::max({right_, kColorBarRoom, widest_tick(*panel.color) + 44});
  }

  void write(const Lines& lines, Point at, const char* align, Text::Style style, double pitch) {
    for (const std::string& line : lines) {
      page_.texts.push_back({line, at, align, style});
      at.y += pitch;
    }
  }

  void paragraph(const Lines& lines, Text::Style style, double pitch) {
    write(lines, {kEdge, y_ + pitch / 2}, "left", style, pitch);
    y_ += pitch * lines.size();
  }

  // On one line if it fits, else in columns.
  void legend() {
    constexpr double kRoom = kSampleWidth + 22;
    std::vector<Lines> names;
    std::vector<double> widths;
    double total = 0;
    for (const LegendEntry& entry : figure_.legend) {
      names.push_back(lines_within(entry.text, inner_width() - kRoom));
      total += widths.emplace_back(std::min(inner_width(), text_width(entry.text) + kRoom));
    }
    if (total > inner_width() + 16) std::ranges::fill(widths, std::ranges::max(widths));
    double x = 0;
    std::size_t lines = 0;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (x > 0 && x + widths[i] > inner_width() + 16) {
        y_ += kLine * std::exchange(lines, 0) + 2;
        x = 0;
      }
      const Point sample = page_.samples.emplace_back(Point{kEdge + x, y_ + kLine / 2});
      write(names[i], {sample.x + kSampleWidth + 6, sample.y}, "left", Text::plain, kLine);
      lines = std::max({lines, names[i].size(), std::size_t{1}});
      x += widths[i];
    }
    y_ += kLine * lines + (names.empty() ? 0 : 12);
  }

  void row(std::size_t first) {
    const std::size_t end = std::min(first + figure_.columns, figure_.panels.size());
    const auto left_of = [&](std::size_t i) { return kEdge + left_ + (i - first) * pitch_; };
    std::size_t title_lines = 0;
    int remark_rows = 0;
    for (std::size_t i = first; i < end; ++i) {
      const Panel& panel = figure_.panels[i];
      const Lines title = lines_within(panel.title, figure_.panel_width + right_, 14);
      write(title, {left_of(i), y_ + kLine / 2}, "left", Text::panel_title, kLine);
      title_lines = std::max(title_lines, title.size());
      for (const Remark& remark : panel.above) remark_rows = std::max(remark_rows, remark.row + 1);
    }
    y_ += kLine * title_lines + 6;
    if (remark_rows > 0) {
      const double top = y_ - 4;
      y_ += kSmallLine * remark_rows + 4;
      const double right = left_of(end - 1) + figure_.panel_width + right_;
      page_.strips.push_back({{kEdge - 4, top}, {right, y_ - 4}});
      write({figure_.above_label}, {kEdge, (top + y_ - 4) / 2}, "left", Text::small, 0);
    }
    double below = 0;
    std::size_t first_with_ticks = end;
    for (std::size_t i = first; i < end; ++i) {
      const bool lowest = i + figure_.columns >= figure_.panels.size();
      const Frame frame{
          {left_of(i), y_}, lowest || !figure_.shared_axes, i == first || !figure_.shared_axes};
      page_.frames.push_back(frame);
      remarks(figure_.panels[i], frame.corner);
      if (frame.y_ticks) y_axis(figure_.panels[i], frame.corner);
      if (!frame.x_ticks) continue;
      below = std::max(below, x_ticks(figure_.panels[i], frame.corner));
      first_with_ticks = std::min(first_with_ticks, i);
    }
    y_ += figure_.panel_height + below;
    y_ += x_labels(std::span(figure_.panels).subspan(first_with_ticks, end - first_with_ticks),
                   left_of(first_with_ticks));
    y_ += 12;
  }

  double x_of(const Panel& panel, Point corner, double value) const {
    return corner.x + figure_.panel_width * panel.x.fraction(value);
  }
  double y_of(const Panel& panel, Point corner, double value) const {
    return corner.y + figure_.panel_height * (1 - panel.y.fraction(value));
  }

  void remarks(const Panel& panel, Point corner) {
    const auto add = [&](const Remark& remark, Point at) {
      if (!remark.marker.empty()) page_.markers.push_back({at, remark.marker});
      if (!remark.text.empty()) write({remark.text}, {at.x + 8, at.y}, "left", Text::small, 0);
    };
    for (const Remark& remark : panel.above) {
      const double shift = remark.text.empty() ? 0 : text_width(remark.text, kSmallFontSize) / 2;
      add(remark,
          {x_of(panel, corner, remark.at) - shift, corner.y - 6 - kSmallLine * (remark.row + 0.5)});
    }
    for (const Remark& remark : panel.right) {
      add(remark, {corner.x + figure_.panel_width + 10, y_of(panel, corner, remark.at)});
    }
    for (const Caption& caption : panel.captions) {
      write({one_line(caption.text)},
            {x_of(panel, corner, caption.x) + caption.right_px,
             y_of(panel, corner, caption.y) + caption.down_px},
            caption.align, caption.is_strong ? Text::plain : Text::small, 0);
    }
    if (panel.color) {
      page_.texts.push_back(
          {panel.color->label,
           {corner.x + figure_.panel_width + right_ - 10, corner.y + figure_.panel_height / 2},
           "center",
           Text::small,
           true});
    }
  }

  void y_axis(const Panel& panel, Point corner) {
    for (const Tick& name : panel.y.names) {
      const Lines lines = row_name(name);
      const double first_y = y_of(panel, corner, name.at) - 6.5 * (std::ssize(lines) - 1);
      write(lines, {corner.x - 8, first_y}, "right", Text::plain, 13);
    }
    const Lines label = y_label(panel);
    Point at{corner.x - tick_room(panel) - 3 - kLine * (label.size() - 0.5),
             corner.y + figure_.panel_height / 2};
    for (const std::string& line : label) {
      page_.texts.push_back({line, at, "center", Text::plain, true});
      at.x += kLine;
    }
  }

  // Returns the height that it takes.
  double x_ticks(const Panel& panel, Point corner) {
    const double bottom = corner.y + figure_.panel_height;
    double height = panel.x.ticks.empty() ? 0 : 25;
    for (const Tick& name : panel.x.names) {
      const Lines lines = lines_within(name.text, figure_.panel_width / panel.x.names.size() - 4);
      write(lines, {x_of(panel, corner, name.at), bottom + 14}, "center", Text::plain, kLine);
      height = std::max(height, 9 + kLine * lines.size());
    }
    return height;
  }

  // Panels that are too narrow for their common label share one. Returns the height that it takes.
  double x_labels(std::span<const Panel> panels, double left) {
    const bool share_one = std::ranges::all_of(panels, [&](const Panel& panel) {
      return panel.x.label == panels[0].x.label &&
             text_width(panel.x.label) > figure_.panel_width + 10;
    });
    const std::size_t spanned = share_one ? panels.size() : 1;
    std::size_t most_lines = 0;
    for (std::size_t i = 0; i < panels.size(); i += spanned) {
      const double width = figure_.panel_width + pitch_ * (spanned - 1);
      const Lines label = lines_within(panels[i].x.label, width + 10);
      write(label, {left + pitch_ * i + width / 2, y_ + kLine / 2}, "center", Text::plain, kLine);
      most_lines = std::max(most_lines, label.size());
    }
    return kLine * most_lines;
  }

  const Figure& figure_;
  Page page_;
  double left_ = 0;    // beside a frame, for its axis
  double right_ = 12;  // for its remarks, its colour bar, or half of its last tick
  double pitch_ = 0;
  double y_ = kEdge - 2;
};

}  // namespace

double text_width(std::string_view line, double font_size) {
  double ems = 0.06 * display_width(line);
  std::string others;
  for (const char letter : line) {
    const auto among = [&](std::string_view set) { return set.find(letter) != std::string::npos; };
    if (among(" !'(),-./:;I[\\]`fijlrt|")) {
      ems += 0.27;
    } else if (among("%@MWmw")) {
      ems += 0.85;
    } else if (letter >= 'A' && letter <= 'Z') {
      ems += 0.68;
    } else {
      others += letter;
    }
  }
  return font_size * (ems + 0.53 * display_width(others));
}

Page lay_out(const Figure& figure) {
  Page page = Typesetter(figure).set();
  const double pixels_per_inch = 72 / points_per_pixel(figure.print);
  if (figure.print.width_in) page.width = *figure.print.width_in * pixels_per_inch;
  if (figure.print.height_in) page.height = *figure.print.height_in * pixels_per_inch;
  return page;
}

// The panels take the room that the text leaves, and the text wraps anew around them.
void fit_to_print(Figure& figure) {
  constexpr double kLeastPanel = 50;
  const PrintSize& print = figure.print;
  const double pixels_per_inch = 72 / points_per_pixel(print);
  const double shape = figure.panel_height / figure.panel_width;
  const double rows = std::ceil(static_cast<double>(figure.panels.size()) / figure.columns);
  const bool has_rows = !figure.panels.empty() && !figure.panels[0].y.names.empty();
  for (int pass = 0; pass < 4; ++pass) {
    if (print.width_in) {
      figure.panel_width +=
          (*print.width_in * pixels_per_inch - Typesetter(figure).set().width) / figure.columns;
      if (!print.height_in && !has_rows)
        figure.panel_height = std::max(shape * figure.panel_width, kLeastPanel);
    }
    if (print.height_in && figure.panel_width >= kLeastPanel)
      figure.panel_height +=
          (*print.height_in * pixels_per_inch - Typesetter(figure).set().height) / rows;
    if (figure.panel_width < kLeastPanel ||
        (print.height_in && figure.panel_height < kLeastPanel / 2))
      throw InputError(
          "the figure does not fit in this size; choose a smaller font, fewer panels, or no title, "
          "legend or note");
  }
}

}  // namespace wsnsim::figures
