"""Writing NIST SPHERE files byte by byte, with the header fields that TIMIT uses."""


def write_sphere(path, samples, *, byte_format="01", coding=None):
    fields = [
        "NIST_1A",
        "   1024",
        "database_id -s5 TIMIT",
        "database_version -s3 1.0",
        "utterance_id -s8 aaa0_sa1",
        "channel_count -i 1",
        f"sample_count -i {len(samples)}",
        "sample_rate -i 16000",
        f"sample_min -i {samples.min()}",
        f"sample_max -i {samples.max()}",
        "sample_n_bytes -i 2",
        f"sample_byte_format -s2 {byte_format}",
        "sample_sig_bits -i 16",
        *([f"sample_coding -s{len(coding)} {coding}"] if coding else []),
        "end_head\n",
    ]
    body = samples.astype("<i2" if byte_format == "01" else ">i2").tobytes()
    path.write_bytes("\n".join(fields).encode().ljust(1024) + body)
