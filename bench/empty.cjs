// oxlint-disable unicorn/no-empty-file -- the floor of the import and plugin workloads
