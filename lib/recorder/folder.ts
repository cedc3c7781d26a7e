/** Lines for one file. */
export interface Block {
  /** The file's name, or the part of it that the folder does not add. */
  name: string;
  header: string;
  text: string;
  /** Its lines, and the dropped ones that those count in their `lost`. */
  samples: number;
  carried: number;
  /** Nothing more will be added to the file. */
  isLast: boolean;
}

/** Where a format's files go. A write that throws is tried again with the same blocks. */
export interface Folder {
  /** Takes blocks of one name. */
  write(blocks: Block[]): Promise<void>;
}
