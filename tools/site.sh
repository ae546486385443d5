#!/usr/bin/env bash
# Builds the pkgdown site into build/site. pkgdown renders Markdown only at the top of a package, so
# it works on a copy in which the pages of docs/ stand there.
set -euo pipefail
rm -rf build/site build/site-source && cp -R build/source build/site-source
cd build/site-source
mv docs/*.md .
sed -i -E -e 's#\]\((\.\./)?vignettes/([a-z-]+)\.Rmd#](articles/\2.html#g' \
  -e 's#\]\((docs|\.\.)/#](#g' ./*.md

# Without the option, pkgdown stops when it cannot ask CRAN for a link and for release dates.
Rscript -e 'options(pkgdown.internet = FALSE)' \
  -e 'pkgdown::build_site(install = FALSE, preview = FALSE)'
mv build/site ../site
