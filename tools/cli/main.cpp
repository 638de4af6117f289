// The wsnsim command: flags in, exit status out.
#include <fstream>
#include <iostream>

#include <CLI/CLI.hpp>

#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/tools/cli/catalogue_text.hpp"
#include "wsnsim/tools/cli/export.hpp"
#include "wsnsim/tools/cli/inspect.hpp"
#include "wsnsim/tools/cli/results_commands.hpp"
#include "wsnsim/tools/cli/run_command.hpp"
#include "wsnsim/tools/scenario/plugins.hpp"
#include "wsnsim/tools/version.hpp"

namespace wsnsim {
namespace {

constexpr std::string_view kStarterScenario =
#include "starter_scenario.inc"
    ;

// Each use of the flag takes one word, so that the scenario may come after it.
template <class Word>
void add_repeatable(CLI::App& command, const std::string& flag, std::vector<Word>& words,
                    const std::string& form, const std::string& help) {
  command.add_option(flag, words, help)->type_name(form)->allow_extra_args(false);
}

void add_plugin_option(CLI::App& command, std::vector<std::filesystem::path>& plugins) {
  add_repeatable(command, "--plugin", plugins, "FILE",
                 "Load your own algorithms or problems: a .py file, or a library");
}

void add_scenario_options(CLI::App& command, StudyOptions& options) {
  command.add_option("scenario", options.scenario, "A scenario file, or - for standard input")
      ->type_name("FILE")
      ->required();
  add_repeatable(command, "--set", options.set, "KEY=VALUE",
                 "Change one key of the scenario, which becomes a column of the results");
  add_repeatable(command, "--sweep", options.sweep, "KEY=A,B,C",
                 "Run each value; also KEY=linear:FROM:TO:COUNT or KEY=log:FROM:TO:COUNT");
  add_plugin_option(command, options.plugins);
}

void add_slurm_options(CLI::App& command, RunRequest& request) {
  command
      .add_flag("--slurm", request.on_slurm, "Submit the shards as a job array, and their merge")
      ->excludes("--shard", "--pcap");
  command.add_option("--shards", request.slurm.shards, "The number of shards (default: up to 16)")
      ->check(CLI::Range(1, kMaxSlurmShards));
  add_repeatable(command, "--sbatch", request.slurm.sbatch, "OPTION",
                 "An option for sbatch, as in --sbatch=--time=30");
  command.add_flag("--wait", request.slurm.wait, "Wait for the merge, and print the runs");
  for (const char* flag : {"--shards", "--sbatch", "--wait"})
    command.get_option(flag)->needs("--slurm")->group("With --slurm");
}

void add_replay_options(CLI::App& command, ReplayOptions& options) {
  command
      .add_option("--replay", options.run,
                  "Simulate one run in this process, and log what its nodes do")
      ->type_name("ID|LABEL[:REPETITION]")
      ->check([](const std::string& run) { return run.empty() ? "expected a run" : ""; })
      ->excludes("--slurm", "--pcap", "--dry-run", "--folder-to", "--format");
  command.add_option("--window", options.window, "Log only this span of simulated seconds")
      ->type_name("FROM:TO");
  add_repeatable(command, "--node", options.nodes, "ID", "Log only these nodes");
  command
      .add_option("--timeline", options.timeline,
                  "Also write a .json for Perfetto, or draw a .svg, .png or .pdf")
      ->type_name("FILE");
  for (const char* flag : {"--window", "--node", "--timeline"})
    command.get_option(flag)->needs("--replay")->group("With --replay");
}

void add_run_command(CLI::App& app, int& status) {
  const auto request = std::make_shared<RunRequest>();
  CLI::App& command =
      *app.add_subcommand("run", "Run a scenario, store the results and print the runs");
  add_scenario_options(command, request->study);
  command.add_option("-o,--out", request->study.out, "The results folder (default: results/NAME)")
      ->type_name("DIR");
  command
      .add_option("-j,--jobs", request->study.jobs,
                  "The number of parallel runs (default: one per core)")
      ->check(CLI::Range(1, 4096));
  command.add_option("--format", request->format, "How to print the runs")
      ->check(CLI::IsMember({"table", "csv", "json"}));
  command
      .add_option("--shard", request->shard, "Do only part I of N; `wsnsim merge` joins the parts")
      ->type_name("I/N");
  command.add_option("--pcap", request->study.pcap, "Write the first run's frames for Wireshark")
      ->type_name("FILE");
  command
      .add_option("--folder-to", request->folder_to,
                  "Write the path of the results folder to this file, for scripts")
      ->type_name("FILE");
  command.add_flag("--dry-run", request->dry_run, "Check the scenario and list the runs");
  add_slurm_options(command, *request);
  add_replay_options(command, request->replay);
  command.footer(R"(Examples:
  wsnsim run field.toml
  wsnsim run field.toml --set channel.loss=0.1 --set algorithm.rho=tune
  wsnsim run field.toml --sweep channel.loss=0,0.1,0.3 --out loss --format csv
  wsnsim run field.toml --replay d-admm --window 0:2 --timeline start.svg)");
  command.callback([request, &status] { status = run_command(*request); });
}

void add_inspect_command(CLI::App& app) {
  struct Request {
    StudyOptions study;
    std::string format = "table";
    std::filesystem::path graphml;
  };
  const auto request = std::make_shared<Request>();
  CLI::App& command =
      *app.add_subcommand("inspect", "Check a scenario, and describe its network and problem");
  add_scenario_options(command, request->study);
  command.add_option("--format", request->format, "How to print")
      ->check(CLI::IsMember({"table", "json"}));
  command.add_option("--graphml", request->graphml, "Also write the network to this GraphML file")
      ->type_name("FILE");
  command.footer(R"(Examples:
  wsnsim inspect field.toml --format json
  wsnsim inspect field.toml --set topology.nodes=200 --graphml field.graphml)");
  command.callback([request] {
    std::cout << inspect(request->study, request->format == "json", request->graphml);
  });
}

void add_export_command(CLI::App& app) {
  struct Request {
    StudyOptions study;
    int repetition = 1;
    std::string format = "csv";
  };
  const auto request = std::make_shared<Request>();
  CLI::App& command = *app.add_subcommand(
      "export", "Write a scenario's network, data and optimum, and print their paths");
  add_scenario_options(command, request->study);
  command.add_option("-o,--out", request->study.out, "The folder that gets the files")
      ->required()
      ->type_name("DIR");
  command.add_option("--repetition", request->repetition, "The repetition to export (default: 1)")
      ->check(CLI::Range(1, static_cast<int>(limits::kRuns)));
  command
      .add_option("--format", request->format,
                  "Tables with the nodes' ids, or NumPy arrays with their numbers from 0")
      ->check(CLI::IsMember({"csv", "npy"}));
  command.footer("Example:\n  wsnsim export field.toml --repetition 3 --format npy -o third");
  command.callback([request] {
    for (const auto& file : export_instance(request->study, request->repetition, request->format))
      std::cout << file.string() << '\n';
  });
}

void add_list_command(CLI::App& app) {
  struct Request {
    std::string topic;
    std::string format = "table";
    std::vector<std::filesystem::path> plugins;
  };
  const auto request = std::make_shared<Request>();
  CLI::App& command = *app.add_subcommand("list", "Print the kinds and their parameters");
  command.add_option("kind", request->topic, "A section or a kind (default: all)");
  command.add_option("--format", request->format, "How to print")
      ->check(CLI::IsMember({"table", "markdown"}));
  add_plugin_option(command, request->plugins);
  command.footer("Examples:\n  wsnsim list algorithm\n  wsnsim list geometric");
  command.callback([request] {
    for (const auto& plugin : request->plugins) load_plugin(plugin);
    std::cout << catalogue_text(request->topic, request->format == "markdown");
  });
}

void write_starter(const std::filesystem::path& path) {
  if (path.empty()) {
    std::cout << kStarterScenario;
    return;
  }
  if (std::filesystem::exists(path))
    throw InputError(path.string() + " exists already, and is left as it is");
  if (!(std::ofstream(path) << kStarterScenario << std::flush))
    throw std::runtime_error("cannot write " + path.string());
  log_info("wrote {}", path.string());
}

void add_new_command(CLI::App& app) {
  const auto path = std::make_shared<std::filesystem::path>();
  CLI::App& command = *app.add_subcommand("new", "Print a commented starter scenario");
  command.add_option("file", *path, "The file to write (default: standard output)")
      ->type_name("FILE");
  command.footer("Example:\n  wsnsim new field.toml && wsnsim run field.toml");
  command.callback([path] { write_starter(*path); });
}

void check_command(const CLI::App& app, const std::string& word) {
  std::vector<std::string> commands;
  for (const CLI::App* command : app.get_subcommands({})) commands.push_back(command->get_name());
  if (word.starts_with('-') || std::ranges::count(commands, word) > 0) return;
  throw InputError(fmt::format("unknown command '{}'; {}", word,
                               word.ends_with(".toml") ? "did you mean 'wsnsim run " + word + "'?"
                                                       : suggest(word, commands)));
}

int dispatch(int argc, char** argv) {
  CLI::App app("Simulates decentralized optimization on wireless sensor networks.", "wsnsim");
  app.set_version_flag("--version", "wsnsim " + std::string(version()));
  app.require_subcommand(0, 1);
  int status = 0;
  add_new_command(app);
  add_run_command(app, status);
  add_results_commands(app);
  add_inspect_command(app);
  add_export_command(app);
  add_list_command(app);
  app.footer(R"(Examples:
  wsnsim new field.toml
  wsnsim run field.toml --sweep channel.loss=0,0.1,0.3
  wsnsim table results/field --of summary
  wsnsim plot results/field --x energy_j -o field.pdf)");
  check_command(app, argc > 1 ? argv[1] : "-");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kExitBadInput;
  }
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    return kExitBadInput;
  }
  if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
  return status;
}

}  // namespace
}  // namespace wsnsim

int main(int argc, char** argv) {
  try {
    wsnsim::handle_interrupts();
    wsnsim::log_to_standard_error();
    return wsnsim::dispatch(argc, argv);
  } catch (const wsnsim::InputError& error) {
    wsnsim::log_message(wsnsim::Severity::error, error.what());
    return wsnsim::kExitBadInput;
  } catch (const std::bad_alloc&) {
    wsnsim::log_message(wsnsim::Severity::error, "out of memory");
  } catch (const std::exception& error) {
    wsnsim::log_message(wsnsim::Severity::error, error.what());
  }
  return wsnsim::kExitFailure;
}
