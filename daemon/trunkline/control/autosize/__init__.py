"""AutoSize between runs: from measured rates to the sizes that the next plan is asked for."""
