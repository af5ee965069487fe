/* An array of structs as one dataset for each member. */
#include "store/archive.h"

#include <stdio.h>

typedef struct DatasetName {
    char text[128];
} DatasetName;

static DatasetName dataset_name(const char *group, const StoredField *field)
{
    DatasetName name;
    snprintf(name.text, sizeof name.text, "%s/%s", group, field->name);
    return name;
}

static Element element_of(const StoredField *field)
{
    return field->kind == FIELD_REAL   ? ELEMENT_REAL
           : field->kind == FIELD_SIZE ? ELEMENT_SIZE
                                       : ELEMENT_BYTE;
}

static void set_element(Element element, void *column, size_t i, double value)
{
    if (element == ELEMENT_REAL)
        ((double *)column)[i] = value;
    else if (element == ELEMENT_SIZE)
        ((size_t *)column)[i] = (size_t)value;
    else
        ((uint8_t *)column)[i] = (uint8_t)value;
}

static double get_element(Element element, const void *column, size_t i)
{
    if (element == ELEMENT_REAL)
        return ((const double *)column)[i];
    if (element == ELEMENT_SIZE)
        return (double)((const size_t *)column)[i];
    return ((const uint8_t *)column)[i];
}

void archive_put_fields(Archive *archive, const char *group, const StoredField *fields, size_t rows,
                        size_t size, const void *records)
{
    void *column = archive_room(archive, rows, sizeof(double));
    for (const StoredField *field = fields; column && field->name; field++) {
        const DatasetName name = dataset_name(group, field);
        if (field->kind == FIELD_CHARS) {
            const char **texts = column;
            for (size_t i = 0; i < rows; i++)
                texts[i] = field_get_text(field, (const char *)records + i * size);
            archive_put_texts(archive, name.text, rows, texts);
            continue;
        }
        const Element element = element_of(field);
        for (size_t i = 0; i < rows; i++)
            set_element(element, column, i, field_get(field, (const char *)records + i * size));
        archive_put(archive, name.text, element, rows, LIST, column);
    }
}

void *archive_get_fields(Archive *archive, const char *group, const StoredField *fields,
                         size_t rows, size_t size)
{
    char *records = archive_room(archive, rows, size);
    for (const StoredField *field = fields; records && field->name; field++) {
        const DatasetName name = dataset_name(group, field);
        if (field->kind == FIELD_CHARS) {
            const char **texts = archive_get_texts(archive, name.text, rows);
            for (size_t i = 0; texts && i < rows; i++)
                field_set_text(field, records + i * size, texts[i]);
            continue;
        }
        const Element element = element_of(field);
        const void *column = archive_get(archive, name.text, element, rows, LIST);
        for (size_t i = 0; column && i < rows; i++)
            if (!field_set(field, records + i * size, get_element(element, column, i)))
                archive_reject(archive, name.text);
    }
    return archive_status(archive) == DALPCE_OK ? records : NULL;
}
