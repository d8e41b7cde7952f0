//! The examples at the end of each command's `--help`.

pub const OVERVIEW: &str = "\
Examples:
  haulproof generate ptspm --customers 12 -o plant.json
  haulproof solve plant.json -o result.json
  haulproof validate plant.json result.json --methods auto

Exit codes: 0 the command did its job; 1 it found an infeasible or misreported solution, a contradiction, or a \
certificate that does not hold; 2 bad input or usage.";

pub const SOLVE: &str = "\
Examples:
  haulproof solve plant.json --time-limit 10 -o result.json
  haulproof solve plant.json --method milp --warm-start result.json \\
    --time-limit 2 --json
  haulproof solve plant.json --gap 1 --log -o plan.csv
  haulproof solve plant.json --certificate plant.cert";

pub const BOUND: &str = "\
Examples:
  haulproof bound plant.json
  haulproof bound plant.json --bounds jackson,trip-lp --json";

pub const CHECK: &str = "\
Examples:
  haulproof check plant.json result.json
  haulproof check plant.json result.json --json";

pub const VALIDATE: &str = "\
Examples:
  haulproof validate plant.json result.json --time-limit 2
  haulproof validate plant.json result.json --methods auto,dp -o report.json";

pub const VERIFY: &str = "\
Examples:
  haulproof solve plant.json --certificate plant.cert
  haulproof verify plant.json plant.cert --json";

pub const CONVERT: &str = "\
Examples:
  haulproof convert project.sm -o project.json
  haulproof convert plant.json --vehicles 3 -o fleet.json";

pub const GENERATE: &str = "\
Examples:
  haulproof generate ptspm --customers 12 --seed 7 -o another.json
  haulproof generate rcpspr --activities 6";

pub const EXPORT: &str = "\
Examples:
  haulproof export plant.json -o plant.lp
  haulproof export project.sm --method milp -o project.mps";

pub const PLOT: &str = "\
Examples:
  haulproof plot plant.json result.json -o plant.svg
  haulproof plot plant.json plan.csv --beside-best -o both.svg
  haulproof plot plant.json result.json --view map -o routes.svg
  haulproof plot result.json --trace -o trace.svg";

pub const BENCH: &str = "\
Examples:
  haulproof bench plant.json project.sm --methods auto,bounds --time-limit 10 \\
    --jobs 2 --out campaign
  haulproof bench plant.json --seeds 3 --out seeds \\
    --external 'haulproof solve {instance} --seed {seed} --json'";

pub const REPORT: &str = "\
Examples:
  haulproof bench report campaign
  haulproof bench report campaign -o report.html
  haulproof bench report campaign --format latex --summary
  haulproof bench report seeds --group '^[a-z]+' --compare auto,external";

pub const TABLE: &str = "\
Examples:
  haulproof bench table campaign --column 'LB=bounds:lower_bound' \\
    --column 'auto: best=auto:best' --column 'auto: seconds=auto:seconds' \\
    --column 'auto: gap %=auto:best above bounds:lower_bound' -o table.tex
  haulproof bench table campaign seeds --rows '^plant' \\
    --column 'one run=campaign/auto:best' --column 'three=seeds/auto:best'";

pub const SLURM: &str = "\
Examples:
  haulproof bench slurm plant.json --seeds 20 --time-limit 600 --out cluster \\
    --shards 10 -o job.sh";

pub const COMPLETIONS: &str = "\
Examples:
  haulproof completions bash \\
    > ~/.local/share/bash-completion/completions/haulproof
  haulproof completions zsh > ~/.zfunc/_haulproof
  haulproof completions fish > ~/.config/fish/completions/haulproof.fish";
