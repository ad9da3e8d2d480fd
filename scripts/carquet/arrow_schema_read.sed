# Parquet has no type for durations, so only Arrow's schema knows their unit. Reports it as the
# refinement 16 + Arrow's TimeUnit, which src/trace/parquet/duration.c reads, in structs too.
/^void carquet_apply_arrow_field_metadata(/i\
enum { FIELD_TYPE_SLOT = 3, FIELD_CHILDREN_SLOT = 5, AT_DURATION = 18, DEEPEST_STRUCT = 64 };\
\
static int32_t duration_refinement(const fbr* r, size_t field) {\
    size_t at, type;\
    uint8_t tag;\
    uint16_t unit = 1; /* milliseconds are the default, and are not stored */\
    if (!fbr_field(r, field, FIELD_TYPETYPE_SLOT, &at) || !at || !fbr_u8(r, at, &tag) ||\
        tag != AT_DURATION) return 0;\
    if (!fbr_field(r, field, FIELD_TYPE_SLOT, &at) || !at || !fbr_indirect(r, at, &type) ||\
        !fbr_field(r, type, 0, &at) || (at && !fbr_u16(r, at, &unit))) unit = UINT16_MAX;\
    return 16 + unit;\
}\
\
/* A struct has the same children in both schemas, in the same order. */\
static void mark_durations(const fbr* r, size_t field, int32_t idx, int depth,\
                           parquet_schema_element_t* elements, int32_t count,\
                           const int32_t* parents) {\
    size_t children, child;\
    uint32_t n, k = 0;\
    int32_t refine = duration_refinement(r, field);\
    if (refine) elements[idx].arrow_type_refinement = refine;\
    if (!parents || depth == DEEPEST_STRUCT ||\
        !fbr_field_vector(r, field, FIELD_CHILDREN_SLOT, 4, &children, &n)) return;\
    for (int32_t i = idx + 1; i < count && parents[i] >= idx && k < n; i++)\
        if (parents[i] == idx && fbr_indirect(r, children + 4 * (size_t)k++, &child))\
            mark_durations(r, child, i, depth + 1, elements, count, parents);\
}\

/if (refine != 0) elements\[idx\]/a\
        mark_durations(&r, field_tbl, idx, 0, elements, num_elements, parent_indices);
