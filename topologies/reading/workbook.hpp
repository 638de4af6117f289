// Excel's .xlsx workbooks (ECMA-376).
#pragma once

#include <string>

#include "wsnsim/topologies/reading/archive.hpp"
#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

// The sheet of this name, or else the first, as a text table whose lines are the sheet's rows.
// Formulas give their stored values, and dates are written year first.
std::string sheet_as_text(const Archive& workbook, const std::string& sheet, Place place);

}  // namespace wsnsim::files
