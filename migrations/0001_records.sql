CREATE TABLE `record_collections` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`uuid` text NOT NULL,
	`name` text NOT NULL,
	`layout` integer DEFAULT 0 NOT NULL,
	`record_count` integer DEFAULT 0 NOT NULL,
	`size_bytes` integer DEFAULT 0 NOT NULL,
	`created_at` integer NOT NULL,
	`created_by` text NOT NULL,
	`modified_at` integer NOT NULL,
	`deleted_at` integer
);
--> statement-breakpoint
CREATE UNIQUE INDEX `record_collections_uuid` ON `record_collections` (`uuid`);--> statement-breakpoint
CREATE UNIQUE INDEX `record_collections_name` ON `record_collections` (`name`) WHERE deleted_at IS NULL;--> statement-breakpoint
CREATE INDEX `record_collections_deleted` ON `record_collections` (`deleted_at`) WHERE deleted_at IS NOT NULL;--> statement-breakpoint
CREATE TABLE `record_entries` (
	`index_id` integer NOT NULL,
	`value` blob NOT NULL,
	`seq` integer NOT NULL,
	`claim` integer NOT NULL,
	PRIMARY KEY(`index_id`, `value`, `seq`)
) WITHOUT ROWID;
--> statement-breakpoint
CREATE UNIQUE INDEX `record_entries_claim` ON `record_entries` (`index_id`,`value`) WHERE claim = 1;--> statement-breakpoint
CREATE TABLE `record_indexes` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`collection_id` integer,
	`kind` text NOT NULL,
	`fields` text NOT NULL,
	`is_unique` integer NOT NULL,
	`built_to` integer
);
--> statement-breakpoint
CREATE INDEX `record_indexes_collection` ON `record_indexes` (`collection_id`);--> statement-breakpoint
CREATE TABLE `record_receipts` (
	`seed` text NOT NULL,
	`position` integer NOT NULL,
	`created_at` integer NOT NULL,
	`outcomes` text NOT NULL,
	PRIMARY KEY(`seed`, `position`)
);
--> statement-breakpoint
CREATE INDEX `record_receipts_age` ON `record_receipts` (`created_at`);--> statement-breakpoint
CREATE TABLE `record_schemas` (
	`collection_id` integer PRIMARY KEY NOT NULL,
	`version` integer NOT NULL,
	`modified_at` integer NOT NULL,
	`alias` text,
	`query_indexes` text NOT NULL,
	`search_fields` text NOT NULL,
	`fields` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `records` (
	`seq` integer PRIMARY KEY NOT NULL,
	`collection_id` integer NOT NULL,
	`key` text NOT NULL,
	`revision` integer DEFAULT 0 NOT NULL,
	`deleted_at` integer,
	`data` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `records_key` ON `records` (`collection_id`,`key`) WHERE deleted_at IS NULL;--> statement-breakpoint
CREATE INDEX `records_order` ON `records` (`collection_id`,`deleted_at`);--> statement-breakpoint
CREATE INDEX `records_trashed` ON `records` (`collection_id`,`key`,`deleted_at`) WHERE deleted_at IS NOT NULL;--> statement-breakpoint
CREATE INDEX `records_expiry` ON `records` (`deleted_at`) WHERE deleted_at IS NOT NULL;