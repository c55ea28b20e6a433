# Builds and installs libbolz, on Linux and other systems with ELF files. DECODER_ONLY=1 leaves out the encoder.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
RUSTC ?= rustc
NM ?= nm
OBJCOPY ?= objcopy
CARGO_TARGET_DIR ?= ../../target
PROFILE ?= release

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
SONAME := libbolz.so.0
# What cargo has built is kept apart from what `cargo build` would overwrite.
BUILT := $(abspath $(CARGO_TARGET_DIR))/libbolz$(if $(DECODER_ONLY),-decoder)
FROM_CARGO := $(CARGO_TARGET_DIR)/$(PROFILE:dev=debug)/libbolz_c

# Cargo's archive exports all of Rust's standard library and of libsais. So what the C functions need of it is linked
# into one object, whose other symbols can then be local. Three things must leave that object:
# - imports that only discarded code used, which are no longer weak, and which the system's libc may lack;
# - section groups, which a linker would drop for those of the same name in another Rust library;
# - LLVM bitcode, which the LLVM plugin of nm, ar and ld aborts on.
all:
	mkdir -p $(BUILT)
	$(CARGO) rustc --locked --lib --profile $(PROFILE) --target-dir $(CARGO_TARGET_DIR) \
		$(if $(DECODER_ONLY),--no-default-features) -- \
		-Clink-arg=-Wl,-soname,$(SONAME) --print native-static-libs=$(BUILT)/native
	cp $(FROM_CARGO).so $(BUILT)/libbolz.so
	$(LD) -r --gc-sections -o $(BUILT)/bolz.o \
		$$($(NM) --dynamic --defined-only $(BUILT)/libbolz.so | sed -n 's/.* bolz_/-u bolz_/p') $(FROM_CARGO).a
	$(OBJCOPY) -R .group -R .llvmbc -R .llvmcmd $(BUILT)/bolz.o
	$(NM) --undefined-only $(BUILT)/bolz.o | sed 's/.* //' > $(BUILT)/imports
	$(OBJCOPY) --wildcard --keep-global-symbol='bolz_*' --strip-unneeded-symbols=$(BUILT)/imports $(BUILT)/bolz.o
	rm -f $(BUILT)/libbolz.a
	$(AR) crs $(BUILT)/libbolz.a $(BUILT)/bolz.o

# It needs no cargo, so it works under sudo.
install:
	install -d $(DESTDIR)$(PREFIX)/include $(DESTDIR)$(LIBDIR)/pkgconfig
	install -m 644 include/bolz.h $(DESTDIR)$(PREFIX)/include
	install -m 644 $(BUILT)/libbolz.a $(DESTDIR)$(LIBDIR)/libbolz.a
	install -m 755 $(BUILT)/libbolz.so $(DESTDIR)$(LIBDIR)/$(SONAME)
	ln -sf $(SONAME) $(DESTDIR)$(LIBDIR)/libbolz.so
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
		-e 's|@DEFINES@|$(if $(DECODER_ONLY),-DBOLZ_DECODER_ONLY)|' \
		-e "s|@NATIVE@|$$(sed 's/-lgcc_s //' $(BUILT)/native)|" \
		bolz.pc.in > $(DESTDIR)$(LIBDIR)/pkgconfig/bolz.pc

check: all
	MAKE='$(MAKE)' CC='$(CC)' NM='$(NM)' RUSTC='$(RUSTC)' RUNNER='$(RUNNER)' DECODER_ONLY='$(DECODER_ONLY)' \
		tests/check.sh $(BUILT)/trial

.PHONY: all install check
