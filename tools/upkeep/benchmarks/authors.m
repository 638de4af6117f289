% Calls the D-ADMM authors' solver on a known answer, and prints its seconds and iterations.
% usage: octave authors.m THEIR_FOLDER KNOWN_ANSWERS NETWORK PROBLEM
[their_folder, answers, name, kind] = argv(){:};
warning("off", "all");  % Octave would warn of their syntax at every call
addpath(genpath(their_folder));
read = @(file) dlmread(fullfile(answers, file));

edges = read([name ".edges"]);
edges = [edges; fliplr(edges)];
colors = read([name ".colors"]);
network.P = rows(colors);
network.neighbors = accumarray(edges(:, 1), edges(:, 2), [], @(near) {sort(near)'});
network.partition_colors = accumarray(colors(:, 2), colors(:, 1), [], @(same) {sort(same)'});

options = struct("max_iter", 1000, "eps_opt", 1e-4);
if strcmp(kind, "average")
  unknowns = 1;
  problem = struct("handler", @AverageConsensusSubProb, "theta", read("theta-2000.csv"));
  options.rho = 1;  % their cost lacks the factor of a half
  options.x_opt = mean(problem.theta);
  options.error_fun = @RelativeError_Av_Consensus;
else
  problem = struct("handler", @BPDN_RP_Solver, "handler_GPSR", @GPSR_BB, "P", network.P, "beta", 0.3,
                   "A_BPDN", read("sparse-A.csv"), "b_BPDN", read("lasso-b.csv"));
  problem.m_p = rows(problem.A_BPDN) / network.P;
  unknowns = columns(problem.A_BPDN);
  options.rho = 0.1;
  options.x_opt = read("lasso-optimum.csv");
end

start = tic;
[~, ~, outcome] = DADMM(unknowns, problem, network, options);
printf("%g %d\n", toc(start), outcome.iterations);
