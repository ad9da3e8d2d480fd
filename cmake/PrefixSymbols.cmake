# A script: cmake -DARCHIVE=... -DNM=... -DOBJCOPY=... -P PrefixSymbols.cmake
# Renames the archive's global symbols that lack our prefix, which are carquet's, where they are
# defined and where they are used. Hidden visibility does nothing for a static link, in which they
# would clash with a user's own copy. Names that start with an underscore are the compiler's.

execute_process(COMMAND "${NM}" --extern-only --defined-only "${ARCHIVE}" OUTPUT_VARIABLE listing)
string(REGEX MATCHALL " [A-Z] [A-Za-z][A-Za-z0-9_]*\n" symbols "${listing}")
list(FILTER symbols EXCLUDE REGEX " seer_")
list(REMOVE_DUPLICATES symbols)
string(REGEX REPLACE ";? [A-Z] ([^\n]*)" "\\1 seer_bundled_\\1" renames "${symbols}")

file(WRITE "${ARCHIVE}.renames" "${renames}")
execute_process(COMMAND "${OBJCOPY}" "--redefine-syms=${ARCHIVE}.renames" "${ARCHIVE}"
                RESULT_VARIABLE status)
file(REMOVE "${ARCHIVE}.renames")
# It cannot rewrite objects that were compiled for link-time optimisation. They still work.
if(NOT status EQUAL 0)
  message(WARNING "${ARCHIVE} keeps carquet's own symbols, which another copy would clash with")
endif()
