# Usage: Rscript tools/link-imports.R <library>. Links the declared imports, and all that they
# need, into that library.
installed <- installed.packages()
installed <- installed[!duplicated(rownames(installed)), ]
imports <- sub("[ (].*", "", trimws(strsplit(read.dcf("DESCRIPTION", "Imports"), ",")[[1]]))
needed <- union(imports, unlist(tools::package_dependencies(imports, installed, recursive = TRUE)))
needed <- needed[!installed[needed, "Priority"] %in% "base"]
stopifnot(file.symlink(find.package(needed), commandArgs(trailingOnly = TRUE)))
