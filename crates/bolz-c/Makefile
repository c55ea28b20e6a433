# Builds and installs libbolz, on Linux and other systems with ELF files. DECODER_ONLY=1 leaves out the encoder.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
CARGO_TARGET_DIR ?= ../../target
PROFILE ?= release

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
SONAME := libbolz.so.0
# What cargo has built is kept apart from what `cargo build` would overwrite.
BUILT := $(abspath $(CARGO_TARGET_DIR))/libbolz$(if $(DECODER_ONLY),-decoder)
FROM_CARGO := $(CARGO_TARGET_DIR)/$(PROFILE:dev=debug)/libbolz_c

all:
	mkdir -p $(BUILT)
	$(CARGO) rustc --locked --lib --profile $(PROFILE) --target-dir $(CARGO_TARGET_DIR) \
		$(if $(DECODER_ONLY),--no-default-features) -- \
		-Clink-arg=-Wl,-soname,$(SONAME) --print native-static-libs=$(BUILT)/native
	cp $(FROM_CARGO).a $(FROM_CARGO).so $(BUILT)

# It needs no cargo, so it works under sudo.
install:
	install -d $(DESTDIR)$(PREFIX)/include $(DESTDIR)$(LIBDIR)/pkgconfig
	install -m 644 include/bolz.h $(DESTDIR)$(PREFIX)/include
	install -m 644 $(BUILT)/libbolz_c.a $(DESTDIR)$(LIBDIR)/libbolz.a
	install -m 755 $(BUILT)/libbolz_c.so $(DESTDIR)$(LIBDIR)/$(SONAME)
	ln -sf $(SONAME) $(DESTDIR)$(LIBDIR)/libbolz.so
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
		-e 's|@DEFINES@|$(if $(DECODER_ONLY),-DBOLZ_DECODER_ONLY)|' \
		-e "s|@NATIVE@|$$(sed 's/-lgcc_s //' $(BUILT)/native)|" \
		bolz.pc.in > $(DESTDIR)$(LIBDIR)/pkgconfig/bolz.pc

# Installs into the build folder, and runs the programs against the shared and the static library.
TRIAL := $(BUILT)/trial
FLAGS = -std=c99 -Wall -Wextra -Werror -pedantic $$(PKG_CONFIG_PATH=$(TRIAL)/lib/pkgconfig pkg-config --cflags --libs $1 bolz)
GOLDEN := ../../testdata/golden

check: all
	$(MAKE) install PREFIX=$(TRIAL) LIBDIR=$(TRIAL)/lib DESTDIR=
	set -e; for test in calls streams; do \
		$(CC) tests/$$test.c -o $(TRIAL)/$$test $(call FLAGS); \
		LD_LIBRARY_PATH=$(TRIAL)/lib $(RUNNER) $(TRIAL)/$$test $(GOLDEN); \
	done
	$(CC) examples/range.c -o $(TRIAL)/range -static $(call FLAGS,--static)
	$(TRIAL)/range $(GOLDEN)/orders.seekable.bolz 100000 50 | cmp -i 0:100000 -n 50 - $(GOLDEN)/orders

.PHONY: all install check
