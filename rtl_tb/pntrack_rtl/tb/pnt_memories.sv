// Fails the run if an image of the core's memories is missing or has another size. $readmemh would only warn.
module pnt_memories ();
  localparam int TABLE_BITS = pnt_pkg::REFINE_PASSES > 0 ? pnt_pkg::REFINE_PASSES * pnt_pkg::REFINE_ERROR_BITS : 1;
  localparam int LLR_WORD_BITS = pnt_pkg::SOFT_BITS != 0 ? pnt_pkg::DEMAP_QM / 2 * pnt_pkg::DEMAP_LLR_BITS : 1;

  pnt_words #(.BITS(pnt_pkg::ROW_BITS)) u_rom ();
  pnt_words #(.BITS(TABLE_BITS)) u_table ();
  pnt_words #(.BITS(pnt_pkg::REFINE_WINDOW_BITS)) u_window ();
  pnt_words #(.BITS(LLR_WORD_BITS)) u_llr ();

  initial begin
    u_rom.check_length("rom.mem", pnt_pkg::BANKS * pnt_pkg::BANK_ROWS);
    if (pnt_pkg::REFINE_PASSES > 0) begin
      u_table.check_length("refine_table.mem", pnt_pkg::REFINE_TABLE_COUNT << 2 * pnt_pkg::REFINE_CELL_BITS);
      u_window.check_length("refine_window.mem", pnt_pkg::REFINE_PASSES * pnt_pkg::REFINE_KINDS);
    end
    if (pnt_pkg::SOFT_BITS != 0)
      u_llr.check_length("llr_table.mem", pnt_pkg::DEMAP_TABLE_COUNT << pnt_pkg::DEMAP_CELL_BITS + pnt_pkg::DEMAP_CROSS_BITS);
  end
endmodule
