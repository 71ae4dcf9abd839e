# The ns-3 module as a shared library, with its examples and tests, against an installed ns-3.
# scripts/install and scripts/test-module give the variables.

FOLDERS := $(sort $(shell find ns3-module/model ns3-module/helper -type d))
OBJECTS := $(patsubst %.cc,$(OUT)/%.o,$(wildcard $(FOLDERS:=/*.cc)))
TESTS := $(patsubst %.cc,$(OUT)/%.o,$(wildcard ns3-module/test/*.cc tests/module/*.cc))
EXAMPLES := $(patsubst examples/%.cc,$(OUT)/%,$(wildcard examples/*.cc))
SCRIPTS := $(patsubst tests/module/scripts/%.cc,$(OUT)/%,$(wildcard tests/module/scripts/*.cc))
FLAGS := -O2 -fPIC -Wall -Wextra $(NS3_CFLAGS) -DWSN_NS3_VERSION='"$(NS3_VERSION)"' \
         $(FOLDERS:%=-I%) -Icpp -isystem $(CARGO_OUT)/cxxbridge

$(OUT)/libwsn-transport.so: $(OBJECTS) $(CARGO_OUT)/release/libwsn_transport.a
	$(CXX) -shared -o $@ $^ -Wl,--exclude-libs,ALL -Wl,--strip-debug $(NS3_LIBS) -lpthread -ldl

# Every header, since a compiler cache may write dependency files under paths that make does not match.
$(OUT)/%.o: %.cc $(shell find ns3-module cpp -name '*.h') rust/bridge/mod.rs
	@mkdir -p $(@D)
	@echo "Compiling $<"
	$(CXX) $(FLAGS) -c $< -o $@

.PHONY: programs
programs: $(OUT)/test-runner $(EXAMPLES) $(SCRIPTS)

# With the generated header, which the module's private ones name, but not the core's symbols.
$(TESTS): FLAGS += -O0 -Ins3-module/test
$(OUT)/test-runner: $(TESTS) $(CONFIG)
	$(CXX) -o $@ $(TESTS) $$($(CONFIG))

# Each is built as a user's own program would be: outside the checkout, with wsn-config alone.
vpath %.cc examples tests/module/scripts
$(EXAMPLES) $(SCRIPTS): $(OUT)/%: %.cc $(CONFIG)
	@echo "Compiling $<"
	cp $< $@.cc
	cd $(OUT) && $(CXX) -Wall -Wextra -c $*.cc $$($(CONFIG) --cflags) && $(CXX) -o $* $*.o $$($(CONFIG) --libs)
