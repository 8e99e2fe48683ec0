"""The engine for catalogues that outgrow one machine: VOParquet files, queried by Apache Spark."""
