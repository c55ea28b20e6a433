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
NAME := bolz$(if $(DECODER_ONLY),-decoder)
SONAME := lib$(NAME).so.0
# The finished libraries go into a folder of their own, where `cargo build` cannot overwrite them.
BUILT := $(abspath $(CARGO_TARGET_DIR))/lib$(NAME)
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

TO_INCLUDE = $(DESTDIR)$(PREFIX)/include
TO_LIB = $(DESTDIR)$(LIBDIR)
SUBFOLDER := $(if $(DECODER_ONLY),/$(NAME))

# Installing needs no cargo, so it works under sudo. The decoder has names of its own, so both can be installed. Where the
# whole library is not, links let programs build with the decoder under the name bolz. No link gives it the whole
# library's soname, which would let a program start and then miss a function.
install:
	install -d $(TO_INCLUDE)$(SUBFOLDER) $(TO_LIB)/pkgconfig
	rm -f $(TO_INCLUDE)$(SUBFOLDER)/bolz.h $(TO_LIB)/lib$(NAME).a $(TO_LIB)/pkgconfig/$(NAME).pc
	sed '$(if $(DECODER_ONLY),s/define BOLZ_HAS_ENCODER/define BOLZ_DECODER_ONLY/)' \
		include/bolz.h > $(TO_INCLUDE)$(SUBFOLDER)/bolz.h
	install -m 644 $(BUILT)/libbolz.a $(TO_LIB)/lib$(NAME).a
	install -m 755 $(BUILT)/libbolz.so $(TO_LIB)/$(SONAME)
	ln -sf $(SONAME) $(TO_LIB)/lib$(NAME).so
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
		-e 's|@NAME@|$(NAME)|' -e 's|@SUBFOLDER@|$(SUBFOLDER)|' \
		-e 's|@DEFINES@|$(if $(DECODER_ONLY),-DBOLZ_DECODER_ONLY)|' \
		-e "s|@NATIVE@|$$(sed 's/-lgcc_s //' $(BUILT)/native)|" \
		bolz.pc.in > $(TO_LIB)/pkgconfig/$(NAME).pc
	chmod 644 $(TO_INCLUDE)$(SUBFOLDER)/bolz.h $(TO_LIB)/pkgconfig/$(NAME).pc
ifneq ($(DECODER_ONLY),)
	set -e; if [ ! -e $(TO_LIB)/pkgconfig/bolz.pc ] || grep -q BOLZ_DECODER_ONLY $(TO_LIB)/pkgconfig/bolz.pc; then \
		grep -qs 'define BOLZ_HAS_ENCODER' $(TO_INCLUDE)/bolz.h || ln -sf $(NAME)/bolz.h $(TO_INCLUDE)/bolz.h; \
		ln -sf lib$(NAME).a $(TO_LIB)/libbolz.a; \
		ln -sf $(SONAME) $(TO_LIB)/libbolz.so; \
		ln -sf $(NAME).pc $(TO_LIB)/pkgconfig/bolz.pc; \
	fi
endif

# Runs the tests. With the encoder, they also install both libraries in one prefix.
check: all
	$(if $(DECODER_ONLY),,$(MAKE) all DECODER_ONLY=1)
	MAKE='$(MAKE)' CC='$(CC)' NM='$(NM)' RUSTC='$(RUSTC)' RUNNER='$(RUNNER)' DECODER_ONLY='$(DECODER_ONLY)' \
		tests/check.sh $(BUILT)/trial

.PHONY: all install check
