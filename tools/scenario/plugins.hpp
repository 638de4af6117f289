// Loads a user's library or Python file, which adds its kinds to the catalogue.
#pragma once

#include <filesystem>
#include <vector>

namespace wsnsim {

// Loading one twice does nothing. Gives the user's other files that Python has imported. Throws
// InputError.
std::vector<std::filesystem::path> load_plugin(const std::filesystem::path& path);

// The one function of the bridge to Python.
using PythonLoader = void(const std::filesystem::path& plugin,
                          std::vector<std::filesystem::path>& imported);

}  // namespace wsnsim
