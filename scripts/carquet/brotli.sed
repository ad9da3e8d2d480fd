# We only read Brotli, so its encoder need not be linked.
/<brotli\/encode.h>/d
/^int carquet_brotli_compress(/,$s/defined(CARQUET_HAVE_BROTLI)/0/
