# parquet-mr long left a dictionary's offset out of the footer, and pointed the data's offset at it.
/^static carquet_status_t load_next_page_fread(/,/^}/{
/if (page_header.type != CARQUET_PAGE_DATA /i\
    if (page_header.type == CARQUET_PAGE_DICTIONARY && reader->current_page == 0 &&\
        !col_meta->has_dictionary_page_offset) {\
        parquet_column_metadata_t* amended = (parquet_column_metadata_t*)col_meta;\
        amended->has_dictionary_page_offset = true;\
        amended->dictionary_page_offset = page_file_offset;\
        return load_next_page_fread(reader, error);\
    }
}
# fastparquet's LZ4 is a bare block, under the codec's number that means Hadoop's frames.
/^ *return carquet_lz4_hadoop_decompress($/,/;$/{
s/return /if (/
s/;$/ == CARQUET_OK) return CARQUET_OK;\
            \/* fall through *\//
}
