// The scripts in tools/examples/scripts/, against one command that does the same.
#include <sstream>

#include "wsnsim/tests/support/shell.hpp"

namespace wsnsim::test {
namespace {

struct ScriptUser {
  Scratch folder;

  ScriptUser() {
    folder.write("my field.toml", R"(repetitions = 2
topology = { kind = "geometric", nodes = 12, side_m = 100, range_m = 50 }
problem = { kind = "average" }
stop = { error = 1e-3, max_steps = 150 }
algorithm = [{ kind = "dgd" }, { kind = "tb-adm" }, { kind = "d-admm" }]
)");
  }

  std::string script(const std::string& name, Words words) const {
    words.insert(words.begin(),
                 {source_folder() / "tools/examples/scripts" / name, "my field.toml"});
    return output_of(shell(folder.path(), wsnsim_path().parent_path(), R"("$@")", words));
  }

  std::string one_command(Words options) const {
    options.insert(options.begin(), {"run", "my field.toml", "--format", "csv", "--out", "one"});
    return output_of(wsnsim(folder, options));
  }
};

TEST_CASE_METHOD(ScriptUser, "a loop with --set adds up to a sweep") {
  script("loop.sh", {"my study"});
  CHECK(read_file(folder / "my study/runs.csv") ==
        one_command({"--set", "channel.kind=bernoulli", "--sweep", "channel.loss=0,0.1,0.3"}));
  CHECK(has(read_file(folder / "my study/energy.svg"), "d-admm"));
}

TEST_CASE_METHOD(ScriptUser, "commands from xargs -P add up to a sweep") {
  script("parallel.sh", {"my study"});
  CHECK(read_file(folder / "my study/runs.csv") ==
        one_command({"--sweep", "topology.nodes=40,50,60,70"}));
}

TEST_CASE_METHOD(ScriptUser, "awk and sort rank the algorithms from the CSV") {
  std::map<std::string, double> mean_j;
  for (const Record& run : parse_csv(one_command({"--sweep", "seed=1,2"})))
    mean_j[run.at("algorithm")] += number(run, "energy_j") / 4;

  std::istringstream lines(script("rank.sh", {"--sweep", "seed=1,2"}));
  double previous_j = 0;
  for (int place = 1; place <= 2; ++place) {
    double joules = 0;
    std::string name;
    lines >> joules >> name >> std::ws;
    CHECK(std::abs(joules / mean_j.at(name) - 1) < 1e-5);  // it prints six digits
    CHECK(joules > previous_j);
    previous_j = joules;
  }
  std::string last;
  std::getline(lines, last);
  CHECK(last == "inf\tdgd (4 of 4 runs did not converge)");
}

}  // namespace
}  // namespace wsnsim::test
